package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
)

// oldFolder is a work folder in testdata/work. Those in first/ were written by commit 1bd7c49, and those in release/
// by a469e94. Beside each is the JSON that its program printed on resuming from it. They stand for users' folders,
// so never write them anew.
type oldFolder struct {
	path string
	// The command line lacks only --workdir. Its files are in testdata/work.
	line string
	// These kinds of piece are taken out first, since they would hide the others.
	without []string
	// These kinds of piece are unfinished. No other may be written.
	writes []string
	// Lanczos repeats a run to get its vectors, and must round as it did. So such a folder serves only some kernels.
	kernels []string
}

const (
	withZZ           = " --observable zz=@zz.txt"
	vectorLine       = "partition --model tfim --sites 6 --backend vector --beta 0.5,1 --probes 8" + withZZ
	twistedLine      = "partition twisted4.txt --backend vector --beta 1 --probes 6"
	mpsLine          = "partition --model tfim --sites 4 --boundary open --backend mps --beta 0.5,1 --probes 3 --estimator hutchinson" + withZZ
	levelsLine       = "ground --model heisenberg --sites 12 --sz 0 --backend lanczos --levels 2" + withZZ
	twistedLevelLine = "ground twisted12.txt --sz 0 --backend lanczos"
	fieldLevelLine   = "ground --model heisenberg --sites 12 --field 0.7 --backend lanczos"
	parityLevelLine  = "ground --model tfim --sites 11 --field 1.2 --backend lanczos"
	mpoLine          = "partition --model tfim --sites 3 --boundary open --backend mpo --beta 0.5,1,1.5" + withZZ
)

var (
	estimates = []string{"estimate"}
	coolings  = []string{"cooling"}
)

var oldFolders = []oldFolder{
	{path: "release/ground-lanczos-avx512", line: levelsLine, kernels: []string{"avx512"}},
	{path: "release/ground-lanczos-avx2", line: levelsLine, kernels: []string{"avx2"}},
	{path: "release/ground-lanczos-complex-avx512", line: twistedLevelLine, kernels: []string{"avx512"}},
	{path: "release/ground-lanczos-complex-avx2", line: twistedLevelLine, kernels: []string{"avx2"}},
	{path: "release/ground-lanczos-field-avx512", line: fieldLevelLine, kernels: []string{"avx512"}},
	{path: "release/ground-lanczos-field-avx2", line: fieldLevelLine, kernels: []string{"avx2"}},
	{path: "release/ground-lanczos-parity-avx512", line: parityLevelLine, kernels: []string{"avx512"}},
	{path: "release/ground-lanczos-parity-avx2", line: parityLevelLine, kernels: []string{"avx2"}},
	{path: "release/lanczos", line: "partition --model heisenberg --sites 12 --sz 0 --backend lanczos --beta 1,3 --probes 4 --correlations" + withZZ, kernels: []string{"avx512", "avx2"}},
	{path: "release/lanczos-complex", line: "partition twisted12.txt --sz 0 --backend lanczos --beta 1 --probes 4"},
	{path: "release/vector", line: vectorLine},
	{path: "release/vector", line: vectorLine, without: estimates, writes: estimates},
	{path: "release/vector-complex", line: twistedLine, without: estimates, writes: estimates},
	{path: "first/vector", line: vectorLine},
	{path: "first/vector", line: vectorLine, without: estimates, writes: estimates},
	{path: "first/vector-complex", line: twistedLine, without: estimates, writes: estimates},

	// These runs were stopped halfway, since a finished one drops its states.
	{path: "release/lanczos-blocks", line: "partition --model heisenberg --sites 12 --sz 1 --backend lanczos --beta 2 --probes 4", writes: []string{"lanczos-run"}},
	{path: "release/mps", line: mpsLine, writes: []string{"walker", "estimate"}},
	{path: "release/mpo", line: mpoLine, writes: coolings},
	{path: "release/mpo", line: mpoLine, without: coolings, writes: coolings},
	{path: "release/mpo-tdvp", line: "partition --model tfim --sites 6 --boundary open --backend mpo --beta 0.5,1,2 --max-bond 6" + withZZ, writes: []string{"flow"}},
	{path: "first/mps", line: mpsLine, writes: []string{"walker", "estimate"}},
}

func TestOldWorkFoldersResume(t *testing.T) {
	for _, f := range oldFolders {
		t.Run(f.name(), func(t *testing.T) {
			if f.kernels != nil && !slices.Contains(f.kernels, kernel.Best.String()) {
				t.Skip("the folder was written with other kernels")
			}
			folder := f.copy(t)
			got := f.run(t, "--workdir", folder)
			old := f.oldOutput(t)
			reportsNoDamage(t, got)
			f.wroteOnlyWhatWasLeft(t, folder)
			if f.without == nil && got.Matvecs > old.Matvecs {
				t.Errorf("it took %d products, where its own program needs %d more", got.Matvecs, old.Matvecs)
			}
			repeats(t, "the output", got.rows(), old.rows())
			f.isExact(t, got)
		})
	}
}

func TestLanczosFoldersOfOtherKernelsGiveTheRightLevels(t *testing.T) {
	for _, f := range oldFolders {
		if strings.HasPrefix(f.line, "ground") && !slices.Contains(f.kernels, kernel.Best.String()) {
			got := f.run(t, "--workdir", f.copy(t))
			reportsNoDamage(t, got)
			f.isExact(t, got)
		}
	}
}

// A stored stage of DMRG may serve as a start, but never as a result.
func TestOldDMRGFoldersGiveTheRightLevels(t *testing.T) {
	for _, f := range []oldFolder{
		{path: "release/ground-dmrg", line: "ground --model heisenberg --sites 6 --boundary open --backend dmrg --levels 4"},
		{path: "release/ground-dmrg-complex", line: "ground twisted4.txt --backend dmrg --levels 2"},
		// This holds −5.2033 as finished and reliable. The ground state has −5.3377, in another sector.
		{path: "release/ground-dmrg-wrong", line: "ground disordered12.txt --backend dmrg"},
	} {
		t.Run(f.name(), func(t *testing.T) {
			got := f.run(t, "--workdir", f.copy(t))
			reportsNoDamage(t, got)
			f.isExact(t, got)
			if !strings.Contains(strings.Join(got.Warnings, " "), "that work is done again") {
				t.Errorf("there is no notice among %q", got.Warnings)
			}
			for _, level := range got.Levels {
				check.AtMost(t, "the error", numberIn(t, level, "energy_error"), 1e-6)
				if level["reliable"] != true {
					t.Errorf("a level is not reliable: %q", got.Warnings)
				}
			}
		})
	}
}

// One is finished and cold, and was never tested for a lost phase. The other's two runs may have discarded the same.
func TestSupersededMPOResultsAreComputedAgain(t *testing.T) {
	for _, f := range []oldFolder{
		{path: "release/mpo-tdvp-sector", line: "partition --model heisenberg --sites 6 --sz 0 --boundary open --backend mpo --beta 1,2,4" + withZZ},
		{path: "first/mpo", line: mpoLine},
	} {
		folder := f.copy(t)
		for _, hasNotice := range []bool{true, false} {
			got := f.run(t, "--workdir", folder)
			f.isExact(t, got)
			if strings.Contains(fmt.Sprint(got.Warnings), "computed again") != hasNotice {
				t.Errorf("%s warns: %q", f.path, got.Warnings)
			}
		}
	}
}

// folderOutput is what partition or ground prints. Its rows are untyped, so that every old field is compared.
type folderOutput struct {
	Matvecs         int
	Warnings        []string
	Results, Levels []map[string]any
}

func (o folderOutput) rows() (rows []any) {
	for _, row := range slices.Concat(o.Results, o.Levels) {
		rows = append(rows, row)
	}
	return rows
}

func (f oldFolder) name() string {
	return strings.Join(append([]string{f.path}, f.without...), " without ")
}

func inTestdata(name string) string { return filepath.Join("testdata", "work", name) }

// storedAt is the time of every copied piece, by which one that is written again stands out.
var storedAt = time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)

func (f oldFolder) copy(t *testing.T) string {
	folder := t.TempDir()
	check.OK(t, os.CopyFS(folder, os.DirFS(inTestdata(f.path))))
	if len(piecesIn(folder)) == 0 {
		t.Fatal("the folder has no piece")
	}
	for _, piece := range piecesIn(folder) {
		check.OK(t, os.Chtimes(piece, storedAt, storedAt))
		if slices.Contains(f.without, kindOf(piece)) {
			check.OK(t, os.Remove(piece))
		}
	}
	return folder
}

func (f oldFolder) run(t *testing.T, more ...string) folderOutput {
	return runInTestdata(t, append(strings.Fields(f.line), more...))
}

func runInTestdata(t *testing.T, args []string) folderOutput {
	for i, arg := range args {
		if strings.HasSuffix(arg, ".txt") {
			name := strings.TrimPrefix(arg, "zz=@")
			args[i] = strings.Replace(arg, name, inTestdata(name), 1)
		}
	}
	return documentOf[folderOutput](t, "", args...)
}

func (f oldFolder) oldOutput(t *testing.T) (o folderOutput) {
	check.OK(t, json.Unmarshal(check.Must(os.ReadFile(inTestdata(f.path+".json"))), &o))
	return o
}

func piecesIn(folder string) []string {
	return check.Must(filepath.Glob(filepath.Join(folder, "*.piece")))
}

var kindPattern = regexp.MustCompile(`-r0-((?:lanczos-)?[a-z]+)-`)

func kindOf(piece string) string { return kindPattern.FindStringSubmatch(filepath.Base(piece))[1] }

func reportsNoDamage(t *testing.T, o folderOutput) {
	for _, warning := range o.Warnings {
		if strings.Contains(warning, "damaged") {
			t.Errorf("it warns: %s", warning)
		}
	}
}

// wroteOnlyWhatWasLeft finds work that was done again, since all work is stored.
func (f oldFolder) wroteOnlyWhatWasLeft(t *testing.T, folder string) {
	for _, piece := range piecesIn(folder) {
		isUntouched := check.Must(os.Stat(piece)).ModTime().Equal(storedAt)
		if !isUntouched && !slices.Contains(f.writes, kindOf(piece)) {
			t.Errorf("it wrote %s", filepath.Base(piece))
		}
	}
	// Unfinished work is replaced as it goes on. Had it begun anew under another name, both would be there.
	added := countWork(piecesIn(folder)) - countWork(piecesIn(inTestdata(f.path)))
	if added > 0 {
		t.Errorf("it began %d pieces anew", added)
	}
}

// countWork leaves out the estimates, of which each further temperature adds one.
func countWork(pieces []string) int {
	isEstimate := func(piece string) bool { return kindOf(piece) == "estimate" }
	return len(slices.DeleteFunc(pieces, isEstimate))
}

// repeats requires all that an old output holds, up to the rounding of other kernels. New fields are allowed.
func repeats(t *testing.T, what string, got, old any) {
	switch old := old.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range old {
			if name != "log_z_lower_bound" { // It is not stored, and a better search may raise it.
				repeats(t, what+"."+name, fields[name], value)
			}
		}
	case []any:
		items, _ := got.([]any)
		if len(items) != len(old) {
			t.Fatalf("%s has %d items, not %d", what, len(items), len(old))
		}
		for i, value := range old {
			repeats(t, fmt.Sprintf("%s[%d]", what, i), items[i], value)
		}
	case float64:
		number, isNumber := got.(float64)
		share := 1e-9
		if strings.Contains(what, "error") { // An error may be a difference of close numbers.
			share = 1e-3
		}
		if !isNumber || !(math.Abs(number-old) <= share*math.Abs(old)+1e-11) {
			t.Errorf("%s is %v, and was %v", what, got, old)
		}
	default:
		if got != old {
			t.Errorf("%s is %v, and was %v", what, got, old)
		}
	}
}

// isExact compares ln Z and the energies with those of the exact backend.
func (f oldFolder) isExact(t *testing.T, got folderOutput) {
	method := regexp.MustCompile(` --(backend|probes|estimator|max-bond|observable) \S+| --correlations`)
	want := runInTestdata(t, strings.Fields(method.ReplaceAllString(f.line, "")+" --backend exact"))
	if len(got.Results) != len(want.Results) || len(got.Levels) != len(want.Levels) {
		t.Fatalf("it has %d rows, not %d", len(got.rows()), len(want.rows()))
	}
	agree := func(name string, got, want map[string]any) {
		tolerance := 5*numberIn(t, got, name+"_error") + 1e-10
		check.Near(t, name, numberIn(t, got, name), numberIn(t, want, name), tolerance)
	}
	for i, point := range got.Results {
		agree("log_z", point, want.Results[i])
		agree("energy", point, want.Results[i])
	}
	for i, level := range got.Levels {
		agree("energy", level, want.Levels[i])
	}
}

func numberIn(t *testing.T, row map[string]any, name string) float64 {
	number, isNumber := row[name].(float64)
	if !isNumber {
		t.Fatalf("%s is %v", name, row[name])
	}
	return number
}
