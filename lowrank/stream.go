package lowrank

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Stream is [GeneralizedNystrom] for a matrix that arrives in pieces and is not kept (Tropp,
// Yurtsever, Udell and Cevher, 2019). For an n×d matrix and k probes it takes O((n + d)·k)
// memory, where k counts the audit probes too. Add every column, or every row, in order. It is not safe for concurrent use.
type Stream[T linalg.Scalar] struct {
	rows, cols int
	opts       Options
	// Products with A, and with A*. First comes the sketch, then any sums, then any audit.
	right, left []*running[T]
	norm        float64 // After the shifts.
	shifts      []T     // Taken off each row or column that is to be centred.

	byRows  bool
	done    int              // Lines in the products.
	pending linalg.Matrix[T] // Lines wait here, since a product with a few is wasteful.
	waiting int
}

var errNotStarted = errors.New("the stream did not come from NewStream")

// running is the product of a matrix, or its adjoint, with a test matrix.
type running[T linalg.Scalar] struct {
	omega   kron.TestMatrix[T]
	entries linalg.Matrix[T] // Of a test matrix that is not sparse, once its rows are needed.
	product linalg.Matrix[T]
}

// addColumns takes in the matrix's columns from first on.
func (r *running[T]) addColumns(columns linalg.Matrix[T], first int) (err error) {
	if sparse, ok := r.omega.(block.Sparse[T]); ok {
		part, err := sparse.Sparse().RowRange(first, first+columns.Cols()).AdjointMul(columns.H())
		if err != nil {
			return err
		}
		return r.product.AddScaled(1, part.H())
	}
	if r.entries.Rows() == 0 {
		if r.entries, err = r.omega.Mul(linalg.Identity[T](r.product.Cols())); err != nil {
			return err
		}
	}
	return linalg.Gemm(r.product, 1, columns, r.entries.RowRange(first, first+columns.Cols()), 1)
}

// addRows takes in the matrix's rows from first on, given as the columns of their adjoint.
func (r *running[T]) addRows(adjoint linalg.Matrix[T], first int) error {
	part, err := r.omega.AdjointMul(adjoint)
	if err != nil {
		return err
	}
	return r.product.RowRange(first, first+adjoint.Cols()).CopyFrom(part.H())
}

// NewStream starts the approximation of a matrix with as many rows as Ψ has, and as many
// columns as Ω has rows. Choose them as for [GeneralizedNystrom], which gives the same result.
func NewStream[T linalg.Scalar](omega, psi kron.TestMatrix[T], opts Options) (*Stream[T], error) {
	return finish(newStream(omega, psi, opts))
}

func newStream[T linalg.Scalar](omega, psi kron.TestMatrix[T], opts Options) (*Stream[T], error) {
	if omega == nil || psi == nil {
		return nil, errors.New("a test matrix is nil")
	}
	omega, psi = compressing(omega), compressing(psi)
	rows, leftCount := psi.Dims()
	cols, count := omega.Dims()
	for _, err := range []error{opts.check(rows, cols, count), checkOnePass(omega, psi, opts), checkMemory[T](rows, cols, max(count, leftCount), opts)} {
		if err != nil {
			return nil, err
		}
	}
	s := &Stream[T]{rows: rows, cols: cols, opts: opts}
	track := func(list *[]*running[T], height int, test kron.TestMatrix[T]) {
		_, width := test.Dims()
		*list = append(*list, &running[T]{omega: test, product: linalg.New[T](height, width)})
	}
	track(&s.right, rows, omega)
	track(&s.left, cols, psi)
	switch opts.Center {
	case CenterRows:
		track(&s.right, rows, probes.Explicit[T]{Omega: ones[T](cols)})
	case CenterColumns:
		track(&s.left, cols, probes.Explicit[T]{Omega: ones[T](rows)})
	}
	if opts.Audit != NoAudit {
		audit, err := drawAudit[T]([]int{cols}, false, opts)
		if err != nil {
			return nil, err
		}
		// Written out, the probes are not drawn again for each piece.
		_, width := audit.Dims()
		entries, err := audit.Mul(linalg.Identity[T](width))
		if err != nil {
			return nil, err
		}
		if !isComplete(audit) {
			audit = probes.Explicit[T]{Omega: entries}
		}
		track(&s.right, rows, audit)
	}
	return s, nil
}

// AddColumns takes the next columns of the matrix, and does not keep them.
func (s *Stream[T]) AddColumns(columns linalg.Matrix[T]) error { return wrap(s.add(columns, false)) }

// AddRows takes the next rows of the matrix, and does not keep them.
func (s *Stream[T]) AddRows(rows linalg.Matrix[T]) error { return wrap(s.add(rows.H(), true)) }

// shape returns the length of a line, their number and their name.
func (s *Stream[T]) shape(byRows bool) (length, count int, name string) {
	if byRows {
		return s.cols, s.rows, "rows"
	}
	return s.rows, s.cols, "columns"
}

// add takes columns of A, or of A*. A refused piece leaves the stream as it was.
func (s *Stream[T]) add(lines linalg.Matrix[T], byRows bool) error {
	length, count, name := s.shape(byRows)
	seen := s.done + s.waiting
	switch {
	case len(s.right) == 0:
		return errNotStarted
	case seen > 0 && byRows != s.byRows:
		return errors.New("a stream takes rows or columns, not both")
	case lines.Rows() != length || lines.Cols() > count-seen:
		return fmt.Errorf("a %d×%d matrix with %d %s so far cannot take %d more of length %d", s.rows, s.cols, seen, name, lines.Cols(), lines.Rows())
	case !num.Finite(math.Hypot(s.norm, lines.Norm())):
		return fmt.Errorf("in %s %d to %d, %w", name, seen, seen+lines.Cols()-1, errNotFinite)
	}
	if s.byRows = byRows; seen == 0 {
		s.pending = linalg.New[T](length, min(count, max(32, s.right[0].product.Cols())))
	}
	for lines.Cols() > 0 {
		taken := min(lines.Cols(), s.pending.Cols()-s.waiting)
		if err := s.pending.ColRange(s.waiting, s.waiting+taken).CopyFrom(lines.ColRange(0, taken)); err != nil {
			return err
		}
		s.waiting, lines = s.waiting+taken, lines.ColRange(taken, lines.Cols())
		if s.waiting == s.pending.Cols() || s.done+s.waiting == count {
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Stream[T]) flush() (err error) {
	lines, summed, placed := s.pending.ColRange(0, s.waiting), s.right, s.left
	if s.byRows {
		summed, placed = placed, summed
	}
	switch {
	case s.opts.Center == "":
	case (s.opts.Center == CenterRows) == s.byRows:
		s.shifts = append(s.shifts, shiftColumns(lines)...)
	default: // The first line is taken off every line.
		if s.done == 0 {
			s.shifts = slices.Clone(lines.Col(0))
		}
		for j := range lines.Cols() {
			vec.Axpy(-1, s.shifts, lines.Col(j))
		}
	}
	s.norm = math.Hypot(s.norm, lines.Norm())
	for _, r := range summed {
		err = errors.Join(err, r.addColumns(lines, s.done))
	}
	for _, r := range placed {
		err = errors.Join(err, r.addRows(lines, s.done))
	}
	s.done, s.waiting = s.done+s.waiting, 0
	return err
}

// Factors returns the approximation as [GeneralizedNystrom] does, once the whole matrix has arrived.
func (s *Stream[T]) Factors() (Factors[T], error) {
	pair, err := s.sketches()
	if err != nil {
		return Factors[T]{}, wrap(err)
	}
	return finish(pair.factors(s.opts))
}

// SVD returns the approximation as [GeneralizedNystromSVD] does, once the whole matrix has arrived.
func (s *Stream[T]) SVD() (SVD[T], error) {
	pair, err := s.sketches()
	if err != nil {
		return SVD[T]{}, wrap(err)
	}
	return finish(pair.svd(s.opts))
}

func (s *Stream[T]) sketches() (p sketchPair[T], err error) {
	if len(s.right) == 0 {
		return p, errNotStarted
	}
	if length, count, name := s.shape(s.byRows); s.done < count && length > 0 {
		return p, fmt.Errorf("only %d of the %d %s have arrived", s.done+s.waiting, count, name)
	}
	s.pending = linalg.Matrix[T]{}
	var sums linalg.Matrix[T]
	switch s.opts.Center {
	case CenterRows:
		sums = s.right[1].product
	case CenterColumns:
		sums = s.left[1].product
	}
	whole := source[T]{rows: s.rows, cols: s.cols, centre: newCentre(s.rows, s.cols, s.opts.Center, sums), norm: s.norm, stored: true}
	centred := func(r *running[T], c centre[T]) (linalg.Matrix[T], error) {
		y := r.product.Clone()
		return finite(y, c.takeOff(y, r.omega))
	}
	if p.y, err = centred(s.right[0], whole.centre); err != nil {
		return p, err
	}
	p.x, err = centred(s.left[0], whole.centre.adjoint())
	shifts := slices.Clone(s.shifts)
	if s.byRows { // They were taken off the adjoint.
		vec.Conj(shifts)
	}
	p.psi, p.mean = s.left[0].omega, whole.shiftedBack(shifts).mean
	p.measure = func(f Factors[T]) (Accuracy, error) {
		if s.opts.Audit == NoAudit {
			return unmeasured, nil
		}
		audit := s.right[len(s.right)-1]
		images, err := centred(audit, whole.centre)
		if err != nil {
			return Accuracy{}, err
		}
		return whole.estimate(f, audit.omega, images)
	}
	return p, err
}
