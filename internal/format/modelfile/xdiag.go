package modelfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// unwrapSum moves a sum to the top of a document. XDiag writes one that has named couplings as a table.
func unwrapSum(document table) {
	for _, key := range slices.Sorted(maps.Keys(document)) {
		sum, _ := document[key].(table)
		values := sum["Params"]
		if values == nil {
			values = sum["Constants"] // This is their name before version 0.5.
		}
		isSum := len(sum) == 2 && sum[keyInteractions] != nil && values != nil
		hasRoom := document[keyParameters] == nil && (key == keyInteractions || document[keyInteractions] == nil)
		if isSum && hasRoom {
			delete(document, key)
			document[keyInteractions] = sum[keyInteractions]
			document[keyParameters] = values
		}
	}
}

// spinlessOperators are those that XDiag has for spinless fermions or for bosons, but not for spins.
var spinlessOperators = strings.Fields("Id Hop HopAsym TotalN N NN C Cdag HubbardU A Adag")

// impliedSite returns the kind of particle that the operators call for, or nil for spins.
func (f *File) impliedSite() (*sites.Site, error) {
	uses := map[string]bool{}
	var hasElectrons, hasSpin bool
	for _, r := range f.rows {
		hasElectrons = hasElectrons || isElectronic(r.operator)
		for name := range strings.FieldsSeq(r.operator) {
			uses[name] = true
			hasSpin = hasSpin || !slices.Contains(spinlessOperators, name)
		}
	}
	switch {
	case uses["tJSdotS"] || uses["tJSzSz"]:
		return sites.ProjectedElectron(), nil
	case !hasSpin && !uses["HubbardU"] && (uses["NN"] || uses["C"] || uses["Cdag"]):
		return sites.Fermion(), nil
	case !hasSpin && uses["N"] && !uses["NN"]:
		return nil, fmt.Errorf(`in XDiag, N counts spinless fermions or bosons; say what the sites are, `+
			`with a first line %s = ["fermion"], ["boson:3"] or ["electron"]`, keySites)
	case hasElectrons:
		return sites.Electron(), nil
	}
	return nil, nil
}

// isElectronic leaves out N and NN, which are also those of bosons and spinless fermions.
func isElectronic(operator string) bool {
	isSpinless := func(name string) bool { return name == "N" || name == "NN" }
	needsElectron := sites.Electron().Supports(operator) && !sites.SpinHalf().Supports(operator)
	return needsElectron && !slices.ContainsFunc(strings.Fields(operator), isSpinless)
}

// checkPhases refuses the rows whose meaning depends on XDiag's version. A coupling and its conjugate on the same
// operator mean the same in all.
func checkPhases(rows []row) error {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		hasChanged := slices.Contains([]string{"Hop", "Hopup", "Hopdn", "Exchange"}, r.operator)
		return !hasChanged || imag(r.coupling) == 0
	})
	imaginary := map[string]float64{}
	for _, r := range rows {
		imaginary[fmt.Sprint(r.operator, r.sites, r.cells)] += imag(r.coupling)
	}
	for _, r := range rows {
		if imaginary[fmt.Sprint(r.operator, r.sites, r.cells)] != 0 {
			return fmt.Errorf("%s: a complex coupling of %s changed its meaning in XDiag 0.5, and is now a plain "+
				"factor, which is not Hermitian; for the earlier term plus its adjoint, give %[2]s the real part, "+
				"and add a row of %[2]sAsym with the coupling [0, im]", r.source, r.operator)
		}
	}
	return nil
}

// matrixOperator names the operator whose row ends with its entries.
const matrixOperator = "Matrix"

// readMatrix reads the rows of a square matrix.
func readMatrix(value any) (matrix [][]complex128, err error) {
	malformed := errors.New("a Matrix ends with a square list of rows, whose entries are finite numbers or [re, im]")
	rows, _ := value.([]any)
	if len(rows) == 0 {
		return nil, malformed
	}
	matrix = make([][]complex128, len(rows))
	for i := range rows {
		entries, _ := rows[i].([]any)
		if len(entries) != len(rows) {
			return nil, malformed
		}
		for _, entry := range entries {
			number, isNumber := complexOf(entry)
			if !isNumber {
				return nil, malformed
			}
			matrix[i] = append(matrix[i], number)
		}
	}
	return matrix, nil
}

// checkMatrix makes sure that a row's matrix fits its sites.
func (r row) checkMatrix(all []*sites.Site) error {
	states := 1.0
	for i, at := range r.sites {
		switch {
		case at >= len(all):
			return fmt.Errorf("there is no site %d; the sites are numbered from 0 to %d", at, len(all)-1)
		case all[at].IsFermionic() || slices.Contains(r.sites[:i], at):
			return errors.New("a Matrix acts on distinct spins or bosons")
		}
		states *= float64(all[at].Dim)
	}
	if states != float64(len(r.matrix)) {
		return fmt.Errorf("the matrix has %d rows, and its sites have %v states; %s says what the sites are",
			len(r.matrix), states, keySites)
	}
	return nil
}

// addMatrix adds a row's matrix. In XDiag the first site's level runs fastest, and a spin's run from −S up.
func (r row) addMatrix(b *sites.Builder, all []*sites.Site) error {
	if err := r.checkMatrix(all); err != nil {
		return fmt.Errorf("%s: %w", r.source, err)
	}
	level := func(site *sites.Site, state int) int {
		if site.Has("Sz") {
			return site.Dim - 1 - state%site.Dim
		}
		return state % site.Dim
	}
	product := make([]sites.Local, len(r.sites))
	for row, entries := range r.matrix {
		for col, entry := range entries {
			if entry == 0 {
				continue
			}
			stride := 1
			for i, at := range r.sites {
				product[i] = sites.Local{Site: at, Row: level(all[at], row/stride), Col: level(all[at], col/stride)}
				stride *= all[at].Dim
			}
			if err := b.AddLocals(r.coupling*entry, product, r.source); err != nil {
				return err
			}
		}
	}
	return nil
}
