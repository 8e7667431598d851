// Package sketches draws any family of test matrices by its name.
package sketches

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/factor"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/stream"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/sketch"
)

// The names of the families.
const (
	KhatriRao     = "khatri-rao"
	Gaussian      = "gaussian"
	Spherical     = "spherical"
	SparseStack   = "sparse-stack"
	CountSketch   = "count-sketch"
	SparseUniform = "sparse-uniform"
	SparseIID     = "sparse-iid"
	SparseCol     = "sparse-col"
	SparseRTT     = "sparse-rtt"
	SubsampledRTT = "subsampled-rtt"
)

// Names returns the name of every family.
func Names() []string {
	return []string{KhatriRao, Gaussian, Spherical, SparseStack, CountSketch, SparseUniform, SparseIID, SparseCol, SparseRTT, SubsampledRTT}
}

// Family is a distribution of test matrices. The zero value is the Khatri–Rao one.
type Family struct {
	Name      string
	Base      krsketch.Base
	Sparsity  int
	Transform sketch.Transform
}

// Factored reports whether the probes are Kronecker vectors.
func (f Family) Factored() bool { return cmp.Or(f.Name, KhatriRao) == KhatriRao }

// Dense reports whether the probes' own scatter gives a sound error bar.
func (f Family) Dense() bool { return f.Name == Gaussian || f.Name == Spherical }

// Extends reports whether a wider matrix starts with the probes of a narrower one.
func (f Family) Extends() bool { return f.Factored() || f.Dense() }

// IsComplex reports whether the family has no real matrices.
func (f Family) IsComplex() bool { return f.Base.IsComplex() || f.Transform == sketch.DFT }

// RowBytes bounds the memory that a matrix of the default sparsity takes for each row,
// while that many threads use it.
func (f Family) RowBytes(threads int) float64 {
	switch {
	case f.Extends():
		return 0
	case f.Name == SparseRTT || f.Name == SubsampledRTT:
		return 16 * float64(3+3*threads)
	}
	return 8 + 4*24
}

// Warning returns what a user should know of the family, or "".
func (f Family) Warning() string {
	if f.Base == krsketch.RealRademacher || f.Base == krsketch.ComplexRademacher {
		return "Rademacher probes can all be orthogonal to the directions that matter; prefer a spherical base"
	}
	return ""
}

// ResolvedBase returns the base that is drawn in a field, or "" for a family that has none.
func (f Family) ResolvedBase(complexField bool) krsketch.Base {
	if f.Base != "" || !f.Factored() {
		return f.Base
	}
	return krsketch.Base(factor.DefaultBase(complexField))
}

// AllAudit is the warning for a family that is named and not drawn.
const AllAudit = "every probe is an audit probe, so the sketch and base are not used; set the audit to 0 to use them"

// Unaudited returns the warning for an estimate that probes of a family that is not dense have tested.
func (f Family) Unaudited() string {
	cause := "Khatri–Rao probes are heavy-tailed"
	if !f.Factored() {
		cause = f.Name + " probes are uneven or depend on each other"
	}
	return cause + ", so without audit probes to test the estimate the error bars run small; use the default audit for errors to publish"
}

// Check refuses unknown names, and options that do not belong together.
func (f Family) Check() error {
	switch {
	case f.Name != "" && !slices.Contains(Names(), f.Name):
		return fmt.Errorf("unknown sketch %q; use one of %s", f.Name, strings.Join(Names(), ", "))
	case f.Base != "" && !slices.Contains(krsketch.Bases(), f.Base):
		return fmt.Errorf("unknown base %q; use one of %v", f.Base, krsketch.Bases())
	case f.Base != "" && !f.Factored():
		return fmt.Errorf("only Khatri–Rao probes have a base; leave it out with the %s sketch", f.Name)
	case f.Factored() && (f.Sparsity != 0 || f.Transform != ""):
		return fmt.Errorf("the %s sketch has no sparsity or transform to choose", KhatriRao)
	case f.Factored():
		return nil
	}
	if _, err := Draw[complex128](f, 0, 0, 0); err != nil {
		return fmt.Errorf("%s %w", f.Name, err)
	}
	return nil
}

// Draw returns a test matrix of a checked family. Khatri–Rao probes have sites of dimension 2.
func Draw[T num.Scalar](f Family, rows, cols int, seed uint64) (kron.TestMatrix[T], error) {
	draw, known := map[string]func(int, int, sketch.Options) (kron.TestMatrix[T], error){
		Gaussian: sketch.Gaussian[T], Spherical: sketch.Spherical[T], SparseStack: sketch.SparseStack[T], CountSketch: sketch.CountSketch[T],
		SparseUniform: sketch.SparseUniform[T], SparseIID: sketch.SparseIID[T], SparseCol: sketch.SparseCol[T],
		SparseRTT: sketch.SparseRTT[T], SubsampledRTT: sketch.SubsampledRTT[T],
	}[f.Name]
	if !known {
		return krsketch.NewWithRows[T](rows, cols, 2, krsketch.Options{Base: f.Base, Seed: seed})
	}
	return draw(rows, cols, sketch.Options{Seed: seed, Sparsity: f.Sparsity, Transform: f.Transform})
}

// Audit returns dense probes that are independent of every test matrix, even one with the same seed.
func Audit[T num.Scalar](rows, cols int, seed uint64) (kron.TestMatrix[T], error) {
	return sketch.Spherical[T](rows, cols, sketch.Options{Seed: stream.Derive(seed, stream.Audit)})
}
