package linalg

import (
	"sort"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// rotationLog gathers sweeps of plane rotations of neighbouring columns, and
// applies many at once to each strip of rows while that strip is in cache.
// A nil log discards them.
type rotationLog struct {
	target Matrix[float64]
	pairs  []float64 // They are the cosine and sine of each rotation.
	sweeps []sweep
}

// A log is flushed when it holds this many sweeps.
const heldSweeps = 128

// sweep says where a run of rotations starts, in the target and in the log.
type sweep struct{ firstColumn, firstPair int }

// newRotationLog rotates z. Real rotations treat a complex column as a longer real one.
func newRotationLog[T Scalar](room *scratch, z Matrix[T]) *rotationLog {
	return &rotationLog{
		target: columnMajor(z.rows*num.Width[T](), z.cols, num.Floats(z.data)),
		pairs:  temporary[float64](room, 2*z.cols, heldSweeps).data[:0],
	}
}

// begin starts a sweep whose first rotation mixes this column and the next.
func (l *rotationLog) begin(column int) {
	if l == nil {
		return
	}
	if len(l.sweeps) == heldSweeps {
		l.flush()
	}
	l.sweeps = append(l.sweeps, sweep{column, len(l.pairs)})
}

func (l *rotationLog) add(c, s float64) {
	if l != nil {
		l.pairs = append(l.pairs, c, s)
	}
}

// addSweep adds the cosines and sines of a whole sweep.
func (l *rotationLog) addSweep(column int, rotations []float64) {
	if l != nil {
		l.begin(column)
		l.pairs = append(l.pairs, rotations...)
	}
}

// flush applies the rotations that have been gathered.
func (l *rotationLog) flush() {
	if l == nil || len(l.sweeps) == 0 {
		return
	}
	workers := 1
	if len(l.pairs)*l.target.rows > threadedWork {
		workers = parallel.Threads()
	}
	strips := num.CeilDiv(l.target.rows, kernel.StripRows)
	parallel.Workers(workers, strips, func(_, i int) { l.rotateStrip(i) })
	l.pairs = l.pairs[:0]
	l.sweeps = l.sweeps[:0]
}

// rotateStrip applies every sweep to strip i of the target's rows.
func (l *rotationLog) rotateStrip(i int) {
	room := newScratch()
	defer room.release()
	strip := temporary[float64](room, kernel.StripRows, l.target.cols)
	clear(strip.data) // Rows past the end are rotated too, and subnormal numbers there would be slow.
	rows := l.target.RowRange(i*kernel.StripRows, min(l.target.rows, (i+1)*kernel.StripRows))
	strip.RowRange(0, rows.rows).assign(rows)
	for s, sweep := range l.sweeps {
		end := len(l.pairs)
		if s+1 < len(l.sweeps) {
			end = l.sweeps[s+1].firstPair
		}
		kernel.Best.Rotate(strip.data[sweep.firstColumn*kernel.StripRows:], l.pairs[sweep.firstPair:end])
	}
	rows.assign(strip.RowRange(0, rows.rows))
}

// sortWithColumns sorts values by less, and moves the matrices' columns with them.
func sortWithColumns[T Scalar](values []float64, less func(a, b float64) bool, matrices ...Matrix[T]) {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	sort.SliceStable(order, func(i, j int) bool { return less(values[order[i]], values[order[j]]) })
	// Follow each cycle of the permutation, and mark the places that are done as fixed points.
	for start := range order {
		for at := start; order[at] != at; {
			from := order[at]
			order[at] = at
			if from == start {
				break
			}
			values[at], values[from] = values[from], values[at]
			for _, m := range matrices {
				swapColumns(m, at, from)
			}
			at = from
		}
	}
}

func swapColumns[T Scalar](m Matrix[T], j, k int) {
	a, b := m.column(j), m.column(k)
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
}
