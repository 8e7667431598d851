package fcidump

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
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
	headerKey   = regexp.MustCompile(`(\w+)\s*=`)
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
	// isMarked says that a key or the user has given the numbering.
	isMarked bool
	// isGeneral says of the one-body and the two-body rows whether each stands only for itself, as block2 writes them.
	isGeneral [2]bool
	// lz has each orbital's angular momentum, in the file's order. It is nil if they are real.
	lz []int
}

// Any key that is not listed here might change what the rows mean.
var (
	usedKeys     = []string{"NORB", "NELEC", "UHF", "IUHF", "IGENERAL", "ITGENERAL", "SYMLZ", "CORE"}
	harmlessKeys = []string{
		// These name a state or label the orbitals.
		"MS2", "ISYM", "ORBSYM", "PNTGRP", "SYML", "OCC", "CLOSED", "FROZEN", "PAIR",
		// These steer the solver of Knowles and Handy. NWChem always writes MEMORY.
		"IPRTIM", "INT", "MEMORY", "MAXIT", "THR", "THRRES", "NROOT",
	}
	// These are harmless only where they are off.
	unsupportedKeys = map[string]string{
		"TREL": "relativistic integrals", "COMPLEX": "complex integrals",
		"ST": "transcorrelated integrals", "III": "transcorrelated integrals",
		"NPROP": "the complex orbitals of a crystal", "PROPBITLEN": "the complex orbitals of a crystal",
	}
)

// namelist has the values of each key, all in capitals.
type namelist map[string][]string

func (n namelist) isOn(key string) bool {
	return slices.ContainsFunc(n[key], func(value string) bool {
		_, repeated, _ := strings.Cut(value, "*")
		return !slices.Contains([]string{"", "F", "FALSE"}, strings.Trim(cmp.Or(repeated, value), ".0"))
	})
}

// integer returns a key's only value, or −1.
func (n namelist) integer(key string) int {
	value, err := strconv.Atoi(strings.Join(n[key], ","))
	if err != nil {
		return -1
	}
	return value
}

func (n namelist) checkKeys() error {
	for _, key := range slices.Sorted(maps.Keys(n)) {
		meaning, isUnsupported := unsupportedKeys[key]
		switch {
		case key == "CORE" && n.isOn(key):
			return errors.New("the header's CORE is not read; delete it, and give the core energy " +
				"in the row that ends with 0 0 0 0")
		case isUnsupported && n.isOn(key):
			return fmt.Errorf("%s marks %s, which are not supported", key, meaning)
		case !isUnsupported && !slices.Contains(usedKeys, key) && !slices.Contains(harmlessKeys, key):
			return fmt.Errorf("the header's key %s is not known, and might change what the integrals mean; "+
				"delete it if it does not", textfile.Excerpt(key))
		}
	}
	return nil
}

// lz returns that of so many orbitals. Fortran writes equal values as 3*0, and may list more than it uses.
func (n namelist) lz(orbitals int) (all []int, err error) {
	for _, value := range n["SYMLZ"] {
		count, repeated, isRepeated := strings.Cut(value, "*")
		if !isRepeated {
			count, repeated = "1", value
		}
		times, countErr := strconv.ParseUint(count, 10, 31)
		lz, valueErr := strconv.ParseInt(repeated, 10, 16)
		if countErr != nil || valueErr != nil {
			return nil, fmt.Errorf("SYMLZ needs whole numbers, not %s", textfile.Excerpt(value))
		}
		all = append(all, slices.Repeat([]int{int(lz)}, min(int(times), orbitals-len(all)))...)
	}
	if len(all) < orbitals {
		return nil, fmt.Errorf("SYMLZ has %d values for the %d orbitals", len(all), orbitals)
	}
	return all, nil
}

// readHeader leaves the scanner on the header's last line. The user may have said whether the orbitals have spins.
func readHeader(lines *textfile.Scanner, notes *textfile.Notes, spinOrbitals *bool) (h header, err error) {
	n, err := readNamelist(lines, notes)
	if err != nil {
		return h, err
	}
	if err := n.checkKeys(); err != nil {
		return h, err
	}
	h.orbitals, h.electrons = n.integer("NORB"), n.integer("NELEC")
	if h.orbitals < 1 || h.orbitals > MaxOrbitals {
		return h, fmt.Errorf("the header needs NORB, from 1 to the limit of %d", MaxOrbitals)
	}
	h.isGeneral = [2]bool{n.isOn("ITGENERAL"), n.isOn("IGENERAL")}
	if n.isOn("SYMLZ") {
		h.lz, err = n.lz(h.orbitals)
		if err != nil {
			return h, err
		}
	}
	if err := h.number(n, spinOrbitals); err != nil {
		return h, err
	}
	if h.electrons < 0 || h.electrons > 2*h.orbitals {
		return h, fmt.Errorf("the header needs NELEC, from 0 to the %d that the orbitals hold", 2*h.orbitals)
	}
	return h, nil
}

// number finds the numbering, and leaves the count of spatial orbitals.
func (h *header) number(n namelist, spinOrbitals *bool) error {
	isGiven := spinOrbitals != nil
	switch {
	case n.isOn("IUHF"):
		h.numbering = inBlocks
	case n.isOn("UHF") || (isGiven && *spinOrbitals):
		h.numbering = alternating
	}
	h.isMarked = isGiven || h.numbering != restricted
	if isGiven && *spinOrbitals != (h.numbering == alternating) {
		return errors.New("the header's UHF or IUHF says otherwise than the option spin-orbitals; leave that out")
	}
	if h.numbering != alternating {
		return nil
	}
	if h.orbitals%2 == 1 {
		return errors.New("with UHF or spin-orbitals, NORB counts spin orbitals and must be even")
	}
	h.orbitals /= 2
	return nil
}

// readNamelist reads the header's lines.
func readNamelist(lines *textfile.Scanner, notes *textfile.Notes) (namelist, error) {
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
		return parseNamelist(headerEnd.ReplaceAllString(strings.TrimSpace(all.String()), ""))
	}
	return nil, errors.New("the FCIDUMP header does not end with &END or /")
}

func parseNamelist(text string) (namelist, error) {
	isDelimiter := func(r rune) bool { return strings.ContainsRune(" \t,;\"", r) }
	n, lists := namelist{}, headerKey.Split(text, -1)[1:]
	for i, match := range headerKey.FindAllStringSubmatch(text, -1) {
		key := match[1]
		if _, isSet := n[key]; isSet {
			return nil, fmt.Errorf("the header sets %s twice", key)
		}
		n[key] = strings.FieldsFunc(lists[i], isDelimiter)
	}
	return n, nil
}
