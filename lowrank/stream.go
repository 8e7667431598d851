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
// memory, where k counts the audit probes too. Add every column, or every row, in order.
// It is not safe for concurrent use.
type Stream[T linalg.Scalar] struct {
	rows, cols int
	opts       Options

	y, x        *runningSketch[T]   // These are A·Ω and A*·Ψ.
	sums, audit *runningSketch[T]   // These are nil without centering, and without an audit.
	right, left []*runningSketch[T] // These list the above again: the products with A, and those with A*.

	shifts []T     // One is taken off each row or column that is to be centred.
	norm   float64 // This is the Frobenius norm after the shifts.

	// A line is a column of A, or of A* if the matrix arrives by rows.
	byRows  bool
	done    int              // So many lines are in the products.
	waiting int              // So many lines are pending.
	pending linalg.Matrix[T] // Lines wait here, since a product with a few is wasteful.
	failure error            // A product has failed, so the sketches lack some lines for good.
}

var errNotStarted = errors.New("the stream did not come from NewStream")

// NewStream starts the approximation of a matrix with as many rows as Ψ has, and as many
// columns as Ω has rows. Choose them as for [GeneralizedNystrom], which gives the same result.
func NewStream[T linalg.Scalar](omega, psi kron.TestMatrix[T], opts Options) (*Stream[T], error) {
	return finish(newStream(omega, psi, opts))
}

func newStream[T linalg.Scalar](omega, psi kron.TestMatrix[T], opts Options) (*Stream[T], error) {
	if omega == nil || psi == nil {
		return nil, errors.New("a test matrix is nil")
	}
	omega = identityIfWide(omega)
	psi = identityIfWide(psi)
	rows, leftCount := psi.Dims()
	cols, count := omega.Dims()
	if err := opts.check(rows, cols, count); err != nil {
		return nil, err
	}
	if err := checkOnePass(omega, psi, opts); err != nil {
		return nil, err
	}
	if err := checkMemory[T](rows, cols, max(count, leftCount), opts); err != nil {
		return nil, err
	}

	s := &Stream[T]{rows: rows, cols: cols, opts: opts}
	s.y = s.trackRight(omega)
	s.x = s.trackLeft(psi)
	switch opts.Center {
	case CenterRows:
		s.sums = s.trackRight(probes.Explicit[T]{Omega: ones[T](cols)})
	case CenterColumns:
		s.sums = s.trackLeft(probes.Explicit[T]{Omega: ones[T](rows)})
	}
	if opts.Audit != NoAudit {
		audit, err := explicitAudit[T](cols, opts)
		if err != nil {
			return nil, err
		}
		s.audit = s.trackRight(audit)
	}
	return s, nil
}

// trackRight starts the product A·Ω.
func (s *Stream[T]) trackRight(omega kron.TestMatrix[T]) *runningSketch[T] {
	r := newRunningSketch(s.rows, omega)
	s.right = append(s.right, r)
	return r
}

// trackLeft starts the product A*·Ψ.
func (s *Stream[T]) trackLeft(psi kron.TestMatrix[T]) *runningSketch[T] {
	r := newRunningSketch(s.cols, psi)
	s.left = append(s.left, r)
	return r
}

// explicitAudit writes the audit probes out, so that they are not drawn again for each piece.
func explicitAudit[T linalg.Scalar](length int, opts Options) (kron.TestMatrix[T], error) {
	audit, err := drawAudit[T]([]int{length}, false, opts)
	if err != nil {
		return nil, err
	}
	if isComplete(audit) {
		return audit, nil
	}
	_, count := audit.Dims()
	entries, err := audit.Mul(linalg.Identity[T](count))
	if err != nil {
		return nil, err
	}
	return probes.Explicit[T]{Omega: entries}, nil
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
	if err := s.checkPiece(lines, byRows); err != nil {
		return err
	}
	s.byRows = byRows
	length, count, _ := s.shape(byRows)
	if s.seen() == 0 {
		const leastPending = 32
		s.pending = linalg.New[T](length, min(count, max(leastPending, s.y.product.Cols())))
	}
	for lines.Cols() > 0 {
		taken := min(lines.Cols(), s.pending.Cols()-s.waiting)
		block.Fits(s.pending.ColRange(s.waiting, s.waiting+taken).CopyFrom(lines.ColRange(0, taken)))
		s.waiting += taken
		lines = lines.ColRange(taken, lines.Cols())
		if s.waiting == s.pending.Cols() || s.seen() == count {
			s.failure = s.flush()
			if s.failure != nil {
				return s.failure
			}
		}
	}
	return nil
}

// seen returns the number of lines that have arrived.
func (s *Stream[T]) seen() int { return s.done + s.waiting }

func (s *Stream[T]) checkPiece(lines linalg.Matrix[T], byRows bool) error {
	length, count, name := s.shape(byRows)
	seen := s.seen()
	switch {
	case s.y == nil:
		return errNotStarted
	case s.failure != nil:
		return s.failure
	case seen > 0 && byRows != s.byRows:
		return errors.New("a stream takes rows or columns, not both")
	case lines.Rows() != length || lines.Cols() > count-seen:
		return fmt.Errorf("a %d×%d matrix with %d %s so far cannot take %d more of length %d",
			s.rows, s.cols, seen, name, lines.Cols(), lines.Rows())
	case !num.Finite(math.Hypot(s.norm, lines.Norm())):
		return fmt.Errorf("in %s %d to %d, %w", name, seen, seen+lines.Cols()-1, errNotFinite)
	}
	return nil
}

// flush brings the pending lines into every product.
func (s *Stream[T]) flush() error {
	lines := s.pending.ColRange(0, s.waiting)
	s.shift(lines)
	s.norm = math.Hypot(s.norm, lines.Norm())
	first := s.done
	s.done += s.waiting
	s.waiting = 0

	// The lines are columns of the matrix on one side, and rows of its adjoint on the other.
	asColumns, asRows := s.right, s.left
	if s.byRows {
		asColumns, asRows = asRows, asColumns
	}
	for _, r := range asColumns {
		if err := r.addColumns(lines, first); err != nil {
			return err
		}
	}
	for _, r := range asRows {
		if err := r.addRows(lines, first); err != nil {
			return err
		}
	}
	return nil
}

// shift takes its first entry off each row or column that is to be centred. See shiftColumns.
func (s *Stream[T]) shift(lines linalg.Matrix[T]) {
	if s.opts.Center == "" {
		return
	}
	centresEachLine := (s.opts.Center == CenterRows) == s.byRows
	if centresEachLine {
		s.shifts = append(s.shifts, shiftColumns(lines)...)
		return
	}
	// The means run across the lines, so the first line is taken off every line.
	if s.done == 0 {
		s.shifts = slices.Clone(lines.Col(0))
	}
	for j := range lines.Cols() {
		vec.Axpy(-1, s.shifts, lines.Col(j))
	}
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

// sketches returns the sketches of the centred matrix, once all of it has arrived.
func (s *Stream[T]) sketches() (p sketchPair[T], err error) {
	if s.y == nil {
		return p, errNotStarted
	}
	if s.failure != nil {
		return p, s.failure
	}
	length, count, name := s.shape(s.byRows)
	if s.done < count && length > 0 {
		return p, fmt.Errorf("only %d of the %d %s have arrived", s.seen(), count, name)
	}
	s.pending = linalg.Matrix[T]{}
	whole := source[T]{rows: s.rows, cols: s.cols, centre: s.centre(), norm: s.norm, stored: true}
	p.y, err = s.y.without(whole.centre)
	if err != nil {
		return p, err
	}
	p.x, err = s.x.without(whole.centre.adjoint())
	if err != nil {
		return p, err
	}
	p.psi = s.x.omega
	p.mean = whole.mean
	p.measure = func(f Factors[T]) (Accuracy, error) { return s.measure(whole, f) }
	return p, nil
}

// centre returns that of the shifted matrix, with the means of the matrix as it arrived.
func (s *Stream[T]) centre() centre[T] {
	if s.sums == nil {
		return noCentre[T](s.rows, s.cols)
	}
	shifts := slices.Clone(s.shifts)
	if s.byRows { // They were taken off the adjoint.
		vec.Conj(shifts)
	}
	return newCentre(s.rows, s.cols, s.opts.Center, s.sums.product).shiftedBack(shifts)
}

func (s *Stream[T]) measure(whole source[T], f Factors[T]) (Accuracy, error) {
	if s.audit == nil {
		return unmeasured, nil
	}
	images, err := s.audit.without(whole.centre)
	if err != nil {
		return Accuracy{}, err
	}
	return whole.estimate(f, s.audit.omega, images)
}
