package hphi_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/hphi"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
)

// expertFiles writes a list with a file for each keyword. All but the first two get a header.
func expertFiles(t *testing.T, calcMod, modPara string, tables map[string]string) (string, modelfile.Given) {
	folder := t.TempDir()
	texts := map[string]string{"CalcMod": calcMod, "ModPara": modPara}
	for keyword, table := range tables {
		texts[keyword] = fmt.Sprintf("====\nN%s %d\n====\n====\n====\n%s\n", keyword, strings.Count(table, "\n")+1, table)
	}
	list := "# The files\nOneBodyG missing.def\n"
	for keyword, text := range texts {
		check.OK(t, os.WriteFile(filepath.Join(folder, keyword+".def"), []byte(text), 0o600))
		list += fmt.Sprintf("  %s %[1]s.def\n", keyword)
	}
	return list, modelfile.Given{Folder: folder}
}

func TestExpertModeHasHPhisSigns(t *testing.T) {
	list, opts := expertFiles(t, "CalcModel 4", "Nsite 3", map[string]string{
		"LocSpin": "0 1\n1 1\n2 2", "Trans": "2 0 2 0 1 0\n2 2 2 2 -1 0", "Ising": "0 1 3", "Hund": "0 1 1", "Exchange": "0 1 0.5",
		"PairLift": "1 0 0.25", "CoulombInter": "0 1 7", "InterAll": "0 0 0 1 1 0 1 0 0 1\n1 0 1 0 0 1 0 0 0 -1",
	})
	readsAs(t, list, opts, rows{}.and(-1, "Sz", 2).and(1, "SzSz", 0, 1).and(6.5, "").and(1, "Exchange", 0, 1).
		and(0.25, "S+ S+", 0, 1).and(0.25, "S- S-", 0, 1).and(-1, "Sy", 0).and(-2, "Sy Sz", 0, 1), "")

	list, opts = expertFiles(t, "CalcModel 0", "Nsite 2\nNcond 2", map[string]string{
		"LocSpin": "0 0\n1 0", "Trans": "0 0 1 0 2 0\n1 0 0 0 2 0", "CoulombIntra": "1 4", "Exchange": "0 1 0.5", "PairHop": "0 1 3", "Ising": "0 1 5",
	})
	readsAs(t, list, opts, rows{}.and(2, "Hopup", 0, 1).and(4, "Nupdn", 1).and(-1, "Exchange", 0, 1).and(5, "SzSz", 0, 1).
		and(3, "Cdagup Cup Cdagdn Cdn", 0, 1, 0, 1).and(3, "Cdagup Cup Cdagdn Cdn", 1, 0, 1, 0), "")

	// With a total other than 0, HPhi counts the last spin index as up.
	list, opts = expertFiles(t, "CalcModel 1", "Nsite 1\n2Sz 1", map[string]string{"LocSpin": "0 1", "Trans": "0 0 0 0 1 0"})
	readsAs(t, list, opts, rows{}.and(1, "Sz", 0).and(-0.5, ""), "")

	for phrase, tables := range map[string]map[string]string{
		"Boost\" is not supported":     {"LocSpin": "0 1\n1 1", "Boost": "0"},
		"no row for site 1":            {"LocSpin": "0 1"},
		"line 6: there is no site 2":   {"LocSpin": "0 1\n1 1", "Ising": "0 2 1"},
		"which a localized spin":       {"LocSpin": "0 1\n1 1", "Trans": "0 0 1 0 1 0"},
		"only through InterAll":        {"LocSpin": "0 2\n1 2", "Ising": "0 1 1"},
		"announces 2 rows, and there ": {"LocSpin": "0 1\n1 1", "Ising": "0 1 1\n"},
		"not a plain number":           {"LocSpin": "0 1\n1 1", "Ising": "0 1 1,5"},
	} {
		list, opts := expertFiles(t, "CalcModel 4", "Nsite 2", tables)
		_, err := hphi.ReadExpert(list, opts)
		check.Fails(t, err, phrase)
	}
}
