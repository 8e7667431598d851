package fcidump

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// MaxOrbitals is the most spatial orbitals that a file may have.
const MaxOrbitals = 1000

var (
	headerStart = regexp.MustCompile(`^(?i)[&$] ?FCI\b`)
	headerEnd   = regexp.MustCompile(`(?i)([&$] ?END|/)$`)
	headerKey   = regexp.MustCompile(`(\w+)\s*=\s*([^\s,;"]*)`)
)

// Is reports whether a text is meant as FCIDUMP.
func Is(text string) bool {
	const mostTitles = 8
	return slices.ContainsFunc(textfile.FirstLines(text, mostTitles), func(line string) bool {
		return headerStart.MatchString(textfile.Unwrap(line))
	})
}

// numbering says which spins a row's orbitals have.
type numbering int

const (
	restricted  numbering = iota // Each stands for both spins. Qiskit's files break this by counting on for spin down.
	alternating                  // Odd ones have spin up, as Psi4 and NECI write them.
	inBlocks                     // Rows of zeros end the blocks ↑↑, ↓↓, ↑↓, ↑ and ↓, as Molpro writes them.
)

type header struct {
	orbitals, electrons int
	numbering           numbering
}

// readHeader leaves the scanner on the header's last line.
func readHeader(lines *textfile.Scanner, notes *textfile.Notes) (h header, err error) {
	values, err := readNamelist(lines, notes)
	if err != nil {
		return h, err
	}
	isOn := func(key string) bool {
		return !slices.Contains([]string{"", "0", "F", "FALSE"}, strings.Trim(values[key], "."))
	}
	for _, key := range []string{"TREL", "COMPLEX", "ST", "III"} {
		if isOn(key) {
			return h, fmt.Errorf("%s marks relativistic, complex or transcorrelated integrals, "+
				"which are not supported", key)
		}
	}
	h.orbitals, err = strconv.Atoi(values["NORB"])
	if err != nil || h.orbitals < 1 || h.orbitals > MaxOrbitals {
		return h, fmt.Errorf("the header needs NORB, from 1 to the limit of %d", MaxOrbitals)
	}
	if isOn("IUHF") {
		h.numbering = inBlocks
	} else if isOn("UHF") {
		if h.orbitals%2 == 1 {
			return h, errors.New("with UHF, NORB counts spin orbitals and must be even")
		}
		h.orbitals, h.numbering = h.orbitals/2, alternating
	}
	h.electrons, err = strconv.Atoi(values["NELEC"])
	if err != nil || h.electrons < 0 || h.electrons > 2*h.orbitals {
		return h, fmt.Errorf("the header needs NELEC, from 0 to the %d that the orbitals hold", 2*h.orbitals)
	}
	return h, nil
}

// readNamelist returns the first value of each key, all in capitals.
func readNamelist(lines *textfile.Scanner, notes *textfile.Notes) (map[string]string, error) {
	const mostHeaderBytes = 1 << 16
	opening := textfile.ReadOpening(lines, notes, func(line, _ string) bool {
		return headerStart.MatchString(textfile.Unwrap(line))
	})
	notes.Skip(opening.Heading, "a title")
	var all strings.Builder
	for all.Len() < mostHeaderBytes && lines.Scan() {
		line := strings.ToUpper(textfile.Unwrap(lines.Line.Text))
		all.WriteString(line + " ")
		if !headerEnd.MatchString(line) {
			continue
		}
		values := map[string]string{}
		for _, match := range headerKey.FindAllStringSubmatch(all.String(), -1) {
			if _, isSet := values[match[1]]; isSet {
				return nil, fmt.Errorf("the header sets %s twice", match[1])
			}
			values[match[1]] = match[2]
		}
		return values, nil
	}
	return nil, errors.New("the FCIDUMP header does not end with &END or /")
}
