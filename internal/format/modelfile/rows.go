package modelfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/lattice"
)

// row is one of the Interactions.
type row struct {
	source   string // It numbers and quotes the row for messages.
	formula  string // It is a name or arithmetic, or "" if the coupling is a number.
	coupling complex128
	operator string
	sites    []int
	cells    []lattice.Offset // In a unit-cell file, these hold the sites.
	matrix   [][]complex128   // It is nil unless the operator is Matrix.
}

func (r row) addTo(b *sites.Builder, all []*sites.Site) error {
	if r.matrix != nil {
		return r.addMatrix(b, all)
	}
	return b.Add(r.coupling, r.operator, r.sites, r.source)
}

func (f *File) readRows(value any) error {
	entries, isList := value.([]any)
	if !isList || len(entries) == 0 {
		return fmt.Errorf(`%s must list rows such as ["J", "SdotS", 0, 1]`, keyInteractions)
	}
	hasOldRows := false
	for i, entry := range entries {
		source := fmt.Sprintf("row %d of %s, %s", i+1, keyInteractions, quote(entry))
		cells, _ := entry.([]any)
		if isOldHeisenbergBond(cells) {
			cells = append([]any{cells[1], "SdotS"}, cells[2:]...)
			hasOldRows = true
		}
		r, err := f.readRow(cells)
		if err != nil {
			return fmt.Errorf("%s: %w", source, err)
		}
		r.source = source
		f.rows = append(f.rows, r)
	}
	if hasOldRows {
		f.notes.Warnf(`rows that start with "HB" are read as Heisenberg bonds, SdotS, with their coupling second`)
	}
	return nil
}

// isOldHeisenbergBond recognises a row of XDiag's earlier files, in which the type came before the coupling.
func isOldHeisenbergBond(cells []any) bool {
	if len(cells) != 4 || cells[0] != "HB" {
		return false
	}
	second, isText := cells[1].(string)
	return !isText || !sites.IsOperator(second)
}

func (f *File) readRow(cells []any) (r row, err error) {
	const layout = "a row is a coupling, an operator in quotes, and then its sites"
	if len(cells) < 2 {
		return r, errors.New(layout)
	}
	operator, isText := cells[1].(string)
	if !isText || strings.TrimSpace(operator) == "" {
		return r, errors.New(layout)
	}
	r.operator = strings.TrimSpace(operator)
	if r.operator == matrixOperator {
		r.matrix, err = readMatrix(cells[len(cells)-1])
		if err != nil {
			return r, err
		}
		cells = cells[:len(cells)-1]
	}

	coupling, isNumber := complexOf(cells[0])
	name, isName := cells[0].(string)
	switch {
	case isNumber:
		r.coupling = coupling
	case !isName || name == "":
		return r, errors.New("a coupling is a finite number, a name or arithmetic in quotes, or [re, im]")
	case sites.IsOperator(name) && !sites.IsOperator(operator) && r.matrix == nil:
		return r, errors.New(layout)
	default:
		r.formula = name
	}

	for _, cell := range cells[2:] {
		site, err := f.readSite(cell)
		if err != nil {
			return r, err
		}
		r.sites, r.cells = append(r.sites, site.Index), append(r.cells, site.Cell)
	}
	return r, nil
}

// readSite reads a site's number, or that and the offsets of its cell.
func (f *File) readSite(value any) (site lattice.Site, err error) {
	entries, isList := value.([]any)
	switch {
	case !isList:
		entries = []any{value}
	case !f.IsCell():
		return site, fmt.Errorf("a site is a whole number from 0, not %s; one in another cell needs the key %s",
			quote(value), keyCell)
	case len(entries) != 1+len(f.vectors):
		return site, fmt.Errorf("a site in another cell is its number and an offset for each vector of %s, "+
			"so %d numbers, not %s", keyCell, 1+len(f.vectors), quote(value))
	}
	index, isWhole := entries[0].(int64)
	if !isWhole {
		return site, fmt.Errorf("a site is a whole number from 0, not %s", quote(entries[0]))
	}
	if index < 0 || index >= sites.MaxSites {
		return site, fmt.Errorf("there is no site %d; sites are numbered from 0, below the limit of %d",
			index, sites.MaxSites)
	}
	site.Index = int(index)
	for i, entry := range entries[1:] {
		steps, isWhole := entry.(int64)
		if !isWhole || steps < -lattice.MaxSites || steps > lattice.MaxSites {
			return site, fmt.Errorf("an offset is a whole number of up to %d cells, not %s",
				lattice.MaxSites, quote(entry))
		}
		site.Cell[i] = int(steps)
	}
	return site, nil
}
