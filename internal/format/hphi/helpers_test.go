package hphi_test

import (
	"fmt"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/hphi"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// rows collects the terms that a file should give.
type rows []check.Interaction

func (r rows) and(coefficient complex128, operator string, at ...int) rows {
	return append(slices.Clip(r), check.Interaction{Coefficient: coefficient, Operator: operator, Sites: at})
}

// ring adds a term on each bond of a ring.
func (r rows) ring(length, distance int, coefficient complex128, operator string) rows {
	for i := range length {
		r = r.and(coefficient, operator, i, (i+distance)%length)
	}
	return r
}

func readsAs(t *testing.T, text string, given modelfile.Given, want rows, warning string) modelfile.System {
	t.Helper()
	read := hphi.ReadStandard
	if hphi.IsNamelist(text) {
		read = hphi.ReadExpert
	}
	system, err := read(text, given)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	b := check.Must(sites.NewBuilder(system.Sum.Sites))
	for _, term := range want {
		check.OK(t, b.Add(term.Coefficient, term.Operator, term.Sites, "a wanted term"))
	}
	for _, left := range check.Must(system.Sum.Add(-1, check.Must(b.Sum()))).Terms {
		if cmplx.Abs(left.Coefficient) > 1e-13 {
			t.Fatalf("%q differs by the term %v", text, left)
		}
	}
	if (warning == "") != (system.Warnings == nil) || !strings.Contains(fmt.Sprint(system.Warnings), warning) {
		t.Errorf("%q warns %q, want %q", text, system.Warnings, warning)
	}
	return system
}
