// Package sketches draws any family of test matrices by its name.
package sketches

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/internal/random/stream"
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
	return []string{
		KhatriRao, Gaussian, Spherical,
		SparseStack, CountSketch, SparseUniform, SparseIID, SparseCol,
		SparseRTT, SubsampledRTT,
	}
}

// Kind is a distribution of test matrices. The zero value is the Khatri–Rao one.
type Kind struct {
	Name      string
	Base      krsketch.Base
	Sparsity  int
	Transform sketch.Transform
}

// Factored reports whether the probes are Kronecker vectors.
func (k Kind) Factored() bool { return cmp.Or(k.Name, KhatriRao) == KhatriRao }

// Dense reports whether the probes are Gaussian or spherical, so that their sample variance gives a sound error bar.
func (k Kind) Dense() bool { return k.Name == Gaussian || k.Name == Spherical }

// Extends reports whether a wider matrix starts with the probes of a narrower one.
func (k Kind) Extends() bool { return k.Factored() || k.Dense() }

// IsComplex reports whether the family has no real matrices.
func (k Kind) IsComplex() bool { return k.Base.IsComplex() || k.Transform == sketch.DFT }

// RowBytes bounds the memory that a matrix of the default sparsity takes for each row,
// while that many threads use it.
func (k Kind) RowBytes(threads int) float64 {
	const (
		intBytes, complexBytes = 8, 16
		defaultSparsity        = 4
		// A transform takes about so many complex vectors for its tables, and again for each thread.
		transformVectors = 3
	)
	switch {
	case k.Extends():
		return 0
	case k.Name == SparseRTT || k.Name == SubsampledRTT:
		return complexBytes * float64(transformVectors*(1+threads))
	}
	return intBytes + defaultSparsity*(intBytes+complexBytes)
}

// Warning returns what a user should know of the family, or "".
func (k Kind) Warning() string {
	if k.Base == krsketch.RealRademacher || k.Base == krsketch.ComplexRademacher {
		return "Rademacher probes can all be orthogonal to the directions that matter; prefer a spherical base"
	}
	return ""
}

// ResolvedBase returns the base that is drawn in a field, or "" for a family that has none.
func (k Kind) ResolvedBase(complexField bool) krsketch.Base {
	if k.Base != "" || !k.Factored() {
		return k.Base
	}
	return krsketch.Base(factor.DefaultBase(complexField))
}

// AllAudit is the warning for a family that is named and not drawn.
const AllAudit = "every probe is an audit probe, so the sketch and base are not used; set the audit to 0 to use them"

// Unaudited returns the warning for an estimate that probes of a family that is not dense have tested.
func (k Kind) Unaudited() string {
	cause := "Khatri–Rao probes are heavy-tailed"
	if !k.Factored() {
		cause = k.Name + " probes are uneven or depend on each other"
	}
	return cause + ", so without audit probes to test the estimate the error bars run small; " +
		"use the default audit for errors to publish"
}

// Check refuses unknown names, and options that do not belong together.
func (k Kind) Check() error {
	switch {
	case k.Name != "" && !slices.Contains(Names(), k.Name):
		return fmt.Errorf("unknown sketch %q; use one of %s", k.Name, strings.Join(Names(), ", "))
	case k.Base != "" && !slices.Contains(krsketch.Bases(), k.Base):
		return fmt.Errorf("unknown base %q; use one of %v", k.Base, krsketch.Bases())
	case k.Base != "" && !k.Factored():
		return fmt.Errorf("only Khatri–Rao probes have a base; leave it out with the %s sketch", k.Name)
	case k.Factored() && (k.Sparsity != 0 || k.Transform != ""):
		return fmt.Errorf("the %s sketch has no sparsity or transform to choose", KhatriRao)
	case k.Factored():
		return nil
	}
	// Drawing an empty matrix has the family check its own options.
	if _, err := Draw[complex128](k, 0, 0, 0); err != nil {
		return fmt.Errorf("%s %w", k.Name, err)
	}
	return nil
}

// Draw returns a test matrix of a checked family. Khatri–Rao probes have sites of dimension 2.
func Draw[T num.Scalar](k Kind, rows, cols int, seed uint64) (kron.TestMatrix[T], error) {
	families := map[string]func(int, int, sketch.Options) (kron.TestMatrix[T], error){
		Gaussian:      sketch.Gaussian[T],
		Spherical:     sketch.Spherical[T],
		SparseStack:   sketch.SparseStack[T],
		CountSketch:   sketch.CountSketch[T],
		SparseUniform: sketch.SparseUniform[T],
		SparseIID:     sketch.SparseIID[T],
		SparseCol:     sketch.SparseCol[T],
		SparseRTT:     sketch.SparseRTT[T],
		SubsampledRTT: sketch.SubsampledRTT[T],
	}
	draw, known := families[k.Name]
	if !known {
		return krsketch.NewWithRows[T](rows, cols, 2, krsketch.Options{Base: k.Base, Seed: seed})
	}
	return draw(rows, cols, sketch.Options{Seed: seed, Sparsity: k.Sparsity, Transform: k.Transform})
}

// Audit returns dense probes that are independent of every test matrix, even one with the same seed.
func Audit[T num.Scalar](rows, cols int, seed uint64) (kron.TestMatrix[T], error) {
	return sketch.Spherical[T](rows, cols, sketch.Options{Seed: stream.Derive(seed, stream.Audit)})
}
