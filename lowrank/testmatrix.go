package lowrank

import (
	"errors"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// testMatrixFor checks that a test matrix can sketch a, and returns the one to use.
func testMatrixFor[T linalg.Scalar](a kron.Oracle[T], omega kron.TestMatrix[T]) (kron.TestMatrix[T], error) {
	if a == nil || omega == nil {
		return nil, errors.New("the matrix or a test matrix is nil")
	}
	siteDims, err := probes.SiteDims(a, omega)
	if err != nil {
		return nil, err
	}
	return identityIfWide(omega, siteDims...), nil
}

// identityIfWide replaces a test matrix that compresses nothing with the identity, on the given sites or on one.
func identityIfWide[T linalg.Scalar](omega kron.TestMatrix[T], siteDims ...int) kron.TestMatrix[T] {
	length, count := omega.Dims()
	if count < length {
		return omega
	}
	if len(siteDims) == 0 {
		siteDims = []int{length}
	}
	return probes.Basis[T]{SiteDims: siteDims}
}

// isComplete reports whether a test matrix is the identity, whose sketch loses nothing.
func isComplete[T linalg.Scalar](omega kron.TestMatrix[T]) bool {
	_, complete := omega.(probes.Basis[T])
	return complete
}

// drawAudit returns the probes that measure the error, or the whole basis if that is no larger.
func drawAudit[T linalg.Scalar](siteDims []int, factored bool, opts Options) (kron.TestMatrix[T], error) {
	if num.Product(siteDims...) <= opts.auditProbes() {
		return probes.Basis[T]{SiteDims: siteDims}, nil
	}
	if !factored {
		return sketches.Audit[T](siteDims[0], opts.auditProbes(), opts.Seed)
	}
	seed := stream.Derive(opts.Seed, stream.Audit)
	return krsketch.New[T](siteDims, opts.auditProbes(), krsketch.Options{Seed: seed})
}
