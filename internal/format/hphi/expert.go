package hphi

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

var (
	// Every list names these files.
	requiredFiles = []string{"CalcMod", "ModPara", "LocSpin"}
	// These files say what to measure or excite, or hold mVMC's wave function.
	solverFiles = strings.Fields(`onebodyg twobodyg threebodyg fourbodyg sixbodyg singleexcitation pairexcitation
		spectrumvec invtemp twobodygex gutzwiller jastrow orbital orbitalantiparallel orbitalparallel orbitalgeneral
		transsym initial`)
	// These files add terms only during a time evolution.
	drivingFiles = []string{"laser", "teonebody", "tetwobody"}

	misspeltTotal = regexp.MustCompile(`(?im)^\s*(Sz|2\*?S|2\*Sz|Total2?Sz|Ne|Nelec|Ndn|N_\w+)[\s=]`)

	partStart = regexp.MustCompile(`(?i)^(CalcType|CalcModel|Model_Parameters|N(localSpin|Transfer|InterAll|` +
		`CoulombInt(ra|er)|Hund|Ising|Exchange|PairLift|PairHop\w*|CisAjs\w*))\s+\d+$`)
)

// IsNamelist reports whether a text is meant as the list of Expert-mode files.
func IsNamelist(text string) bool {
	const mostOpeningLines = 40
	return slices.ContainsFunc(textfile.FirstLines(text, mostOpeningLines), func(line string) bool {
		words := strings.Fields(line)
		isRequired := func(keyword string) bool { return strings.EqualFold(keyword, words[0]) }
		return len(words) == 2 && slices.ContainsFunc(requiredFiles, isRequired)
	})
}

// IsPart reports whether a text is one of the files that such a list names.
func IsPart(text string) bool {
	return slices.ContainsFunc(textfile.FirstLines(text, 2), partStart.MatchString)
}

// Listed returns the paths of the files that a list names.
func Listed(text, folder string) (paths []string) {
	e := expert{folder: folder}
	_ = e.readNamelist(text) // The reader reports that.
	for _, name := range e.files {
		paths = append(paths, e.path(name))
	}
	return paths
}

// expert is a set of Expert-mode files on its way to a Hamiltonian.
type expert struct {
	folder string
	files  map[string]string // It leads from each keyword, in small letters, to its file.
	notes  textfile.Notes

	family       family
	terms        *terms
	isUpsideDown bool
}

// ReadExpert reads the files that a list names.
func ReadExpert(text string, given modelfile.Given) (system modelfile.System, err error) {
	e := expert{folder: given.Folder}
	if err := e.readNamelist(text); err != nil {
		return system, err
	}
	if err := e.readCalcMod(); err != nil {
		return system, err
	}
	count, totals, err := e.readModPara()
	if err != nil {
		return system, err
	}
	if err := e.readLocSpin(count); err != nil {
		return system, err
	}
	for _, kind := range termFiles {
		if err := e.readTerms(kind); err != nil {
			return system, err
		}
	}
	system, err = e.terms.finish(totals)
	system.Warnings = slices.Concat(e.notes.Warnings, system.Warnings)
	return system, err
}

func (e *expert) readNamelist(text string) error {
	e.files = map[string]string{}
	for lines := textfile.ScanText(text, 1); lines.Scan(); {
		line := lines.Line
		words := strings.Fields(line.Text)
		if len(words) == 0 || e.notes.SkipAside(line) {
			continue
		}
		keyword := strings.ToLower(words[0])
		isKind := func(kind termFile) bool { return strings.EqualFold(kind.keyword, keyword) }
		isRequired := func(required string) bool { return strings.EqualFold(required, keyword) }
		switch {
		case len(words) != 2:
			return textfile.Errorf(line.Number, "%s is not a keyword and a file", textfile.Excerpt(line.Text))
		case e.files[keyword] != "":
			return textfile.Errorf(line.Number, "%s is listed twice", words[0])
		case slices.Contains(drivingFiles, keyword):
			e.notes.Repeatf(line.Number, "%s drives a time evolution, and is no part of the Hamiltonian", words[0])
		case slices.ContainsFunc(termFiles, isKind), slices.ContainsFunc(requiredFiles, isRequired):
		case !slices.Contains(solverFiles, keyword):
			return textfile.Errorf(line.Number, "the keyword %s is not supported, and may change the Hamiltonian",
				textfile.Excerpt(words[0]))
		}
		e.files[keyword] = words[1]
	}
	for _, required := range requiredFiles {
		if e.files[strings.ToLower(required)] == "" {
			return fmt.Errorf("the list of HPhi's files has no line for %s", required)
		}
	}
	return nil
}

func (e *expert) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(e.folder, name)
}

// within reads the file of a keyword, if there is one, and puts its name before any error.
func (e *expert) within(keyword string, read func(name, text string) error) error {
	name := e.files[strings.ToLower(keyword)]
	if name == "" {
		return nil
	}
	text, err := readText(e.path(name))
	if pathErr, isMissing := errors.AsType[*fs.PathError](err); isMissing {
		return fmt.Errorf("cannot read %s, which it lists as %s: %s", e.path(name), keyword, pathErr.Err.Error())
	}
	if err == nil {
		err = read(name, text)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// readText refuses a pipe or a device, on which it could wait for ever.
func readText(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", errors.New("it is not a plain file")
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // It was only read.
	return textfile.Read(file)
}

// wholeSettings returns those of some keywords that a file of keywords and values has.
func wholeSettings(text string, keywords ...string) (map[string]*int, error) {
	values := map[string]*int{}
	for lines := textfile.ScanText(text, 1); lines.Scan(); {
		words := append(strings.Fields(strings.ReplaceAll(lines.Line.Text, "=", " ")), "", "")
		at := slices.IndexFunc(keywords, func(keyword string) bool { return strings.EqualFold(keyword, words[0]) })
		if at < 0 {
			continue
		}
		value, err := strconv.Atoi(strings.TrimSuffix(words[1], ".0"))
		if err != nil {
			return nil, textfile.Errorf(lines.Line.Number, "%s must be a whole number", words[0])
		}
		if values[keywords[at]] != nil {
			return nil, textfile.Errorf(lines.Line.Number, "%s is set twice", words[0])
		}
		values[keywords[at]] = &value
	}
	return values, nil
}

func (e *expert) readCalcMod() error {
	return e.within("CalcMod", func(_, text string) error {
		values, err := wholeSettings(text, "CalcModel", "InputHam")
		model, input := values["CalcModel"], values["InputHam"]
		switch {
		case err != nil:
			return err
		case model == nil:
			return errors.New("it has no CalcModel")
		case *model < 0 || *model >= len(families):
			return fmt.Errorf("CalcModel %d is not supported; 0 to 5 are: Hubbard, Spin, Kondo and their GC forms",
				*model)
		case input != nil && *input != 0:
			return errors.New("InputHam takes the Hamiltonian from a matrix, which is not supported")
		}
		e.family = families[*model]
		return nil
	})
}

// readModPara returns the number of sites and the fixed totals.
func (e *expert) readModPara() (count int, totals []sites.Total, err error) {
	err = e.within("ModPara", func(_, text string) error {
		values, err := wholeSettings(text, "Nsite", "Ncond", "2Sz", "Nup", "Ndown")
		if err != nil {
			return err
		}
		if match := misspeltTotal.FindStringSubmatch(text); match != nil {
			return fmt.Errorf("%s is no keyword; the totals are 2Sz, Ncond, Nup and Ndown", match[1])
		}
		if values["Nsite"] == nil || *values["Nsite"] < 1 || *values["Nsite"] > mostSites {
			return fmt.Errorf("it needs Nsite, from 1 to the limit of %d", mostSites)
		}
		count = *values["Nsite"]
		electrons, twiceSz := values["Ncond"], values["2Sz"]
		if up, down := values["Nup"], values["Ndown"]; up != nil || down != nil {
			if up == nil || down == nil || electrons != nil || twiceSz != nil || e.family.hasSpins {
				return errors.New("only a Hubbard model may give both Nup and Ndown, in place of Ncond and 2Sz")
			}
			electrons, twiceSz = new(*up+*down), new(*up-*down)
		}
		e.isUpsideDown = e.family.isUpsideDown(twiceSz)
		totals, err = e.family.totals(electrons, twiceSz)
		return err
	})
	return count, totals, err
}

func (e *expert) readLocSpin(count int) error {
	return e.within("LocSpin", func(_, text string) error {
		all := make([]*sites.Site, count)
		kinds := map[int]*sites.Site{0: sites.Electron()}
		_, err := eachRow(text, 2, 0, func(r row) (err error) {
			site, twice := r.indices[0], r.indices[1]
			switch {
			case site >= count || all[site] != nil:
				return fmt.Errorf("site %d is listed twice, or is not below Nsite = %d", site, count)
			case (twice == 0 && !e.family.hasOrbital) || (twice > 0 && !e.family.hasSpins):
				return fmt.Errorf("site %d is of a kind that the model %s does not have", site, e.family.name)
			case kinds[twice] == nil:
				kinds[twice], err = sites.Spin(float64(twice) / 2)
			}
			all[site] = kinds[twice]
			return err
		})
		if err != nil {
			return err
		}
		if missing := slices.Index(all, nil); missing >= 0 {
			return fmt.Errorf("it has no row for site %d", missing)
		}
		e.terms, err = newTerms(all)
		return err
	})
}
