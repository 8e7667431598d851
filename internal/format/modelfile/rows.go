package modelfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// row is one of the Interactions.
type row struct {
	source    string // It numbers and quotes the row for messages.
	parameter string // It is "" if the coupling is a number.
	coupling  complex128
	operator  string
	sites     []int
	matrix    [][]complex128 // It is nil unless the operator is Matrix.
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
		r, err := readRow(cells)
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

func readRow(cells []any) (r row, err error) {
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
		return r, errors.New("a coupling is a finite number, a name in quotes, or [re, im]")
	case sites.IsOperator(name) && !sites.IsOperator(operator) && r.matrix == nil:
		return r, errors.New(layout)
	default:
		r.parameter = name
	}

	for _, cell := range cells[2:] {
		site, isWhole := cell.(int64)
		if !isWhole {
			return r, fmt.Errorf("a site is a whole number from 0, not %s", quote(cell))
		}
		if site < 0 || site >= sites.MaxSites {
			return r, fmt.Errorf("there is no site %d; sites are numbered from 0, below the limit of %d",
				site, sites.MaxSites)
		}
		r.sites = append(r.sites, int(site))
	}
	return r, nil
}
