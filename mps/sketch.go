package mps

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// Above this size, left sketches are kept only at intervals and the rest made again.
const storedSketchBytes = 96 << 20

// A term's share of a column is log-normal. Beyond this deviation, the columns in
// which it has its true weight are too rare to be drawn.
const mostDrift = 3

// partial is one term contracted up to some bond: 2^exponent times the values,
// which are a matrix with a row for each (a, α).
type partial[T linalg.Scalar] struct {
	values   []T
	exponent int
}

// leftSketches contracts the terms of a sum with each column of a Khatri–Rao test
// matrix, from the left end up to each site.
type leftSketches[T linalg.Scalar] struct {
	terms    []layers[T]
	probes   []kron.Vector[T] // Each has a factor for s and one for u at each site.
	interval int              // The sketches are kept at every site whose number is a multiple of this.
	before   [][]partial[T]   // They are indexed by site and term, and nil where they are not kept.
	drifted  bool             // The terms are so unlike that a sketch of their sum may overlook one.

	factorBuffer, workBuffer, topBuffer, bottomBuffer buffer[T]
}

func newLeftSketches[T linalg.Scalar](terms []layers[T], columns int, seed uint64) (*leftSketches[T], error) {
	sites := len(terms[0].bottom.cores)
	var dims []int
	var total, largest float64 // They count the values of one column, at all bonds and at the largest site.
	for j := range sites {
		var rows float64
		for _, term := range terms {
			rows += float64(term.shape(j).a) * float64(term.shape(j).alpha)
		}
		d := terms[0].shape(j)
		dims = append(dims, d.s, d.u)
		total += rows
		largest = max(largest, rows*float64(d.s*d.u))
	}
	l := &leftSketches[T]{terms: terms, interval: 1, before: make([][]partial[T], sites)}
	if total*sysmem.Bytes[T](columns) > storedSketchBytes {
		l.interval = int(math.Sqrt(float64(sites)))
	}
	// There is room for the kept sketches, for those of one interval, and for three copies of a site.
	columnValues := 2*total/float64(l.interval) + 3*largest
	if err := sysmem.Check("mps: compressing", columnValues*sysmem.Bytes[T](columns)); err != nil {
		return nil, err
	}
	probes, err := drawProbes[T](dims, columns, seed)
	if err != nil {
		return nil, err
	}
	l.probes = probes
	for range terms {
		l.before[0] = append(l.before[0], partial[T]{values: slices.Repeat([]T{1}, columns)})
	}
	return l, nil
}

// drawProbes returns the factors of each column of a Khatri–Rao test matrix.
func drawProbes[T linalg.Scalar](dims []int, columns int, seed uint64) ([]kron.Vector[T], error) {
	omega, err := krsketch.New[T](dims, columns, krsketch.Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	probes := make([]kron.Vector[T], columns)
	for c := range probes {
		probes[c], err = omega.Factors(c)
		if err != nil {
			return nil, err
		}
	}
	return probes, nil
}

// at returns the sketches of the sites before j. Calls must have falling j.
func (l *leftSketches[T]) at(j int) []partial[T] {
	known := j
	for l.before[known] == nil {
		known--
	}
	for ; known < j; known++ {
		l.before[known+1] = l.extend(known)
		isCheckpoint := known%l.interval == 0
		neededSoon := known/l.interval == j/l.interval
		if !isCheckpoint && !neededSoon {
			l.before[known] = nil
		}
	}
	sketches := l.before[j]
	l.before[j] = nil
	return sketches
}

// factors gathers one factor of every probe as the columns of a matrix.
func (l *leftSketches[T]) factors(index int) linalg.Matrix[T] {
	d := len(l.probes[0][index])
	values := l.factorBuffer.take(d * len(l.probes))
	for c, probe := range l.probes {
		copy(values[c*d:], probe[index])
	}
	return block.View(d, len(l.probes), values)
}

// extend takes the sketches past site j.
func (l *leftSketches[T]) extend(j int) []partial[T] {
	next := make([]partial[T], len(l.terms))
	for i, term := range l.terms {
		next[i] = l.extendTerm(term, j, l.before[j][i])
	}
	balanceColumns(next, len(l.probes))
	if len(next) > 1 && drift(next, len(l.probes)) > mostDrift {
		l.drifted = true
	}
	return next
}

// extendTerm takes one term's sketch past site j.
func (l *leftSketches[T]) extendTerm(term layers[T], j int, from partial[T]) partial[T] {
	columns := len(l.probes)
	d := term.shape(j)
	w, a := term.top.chain.cores[j], term.bottom.cores[j]
	topSize := d.alpha * d.t * d.beta
	bottomSize := d.b * d.a * d.t
	work := l.workBuffer.take(max(topSize*d.s, bottomSize*d.u, d.a*d.t*d.beta))

	// With s moved to the end, each probe turns W into a matrix [α, (t, β)].
	for tBeta := range d.t * d.beta {
		for s := range d.s {
			copy(work[s*topSize+tBeta*d.alpha:], w.Data[(s+d.s*tBeta)*d.alpha:][:d.alpha])
		}
	}
	tops := l.topBuffer.take(topSize * columns)
	multiply(tops, block.View(topSize, d.s, work), l.factors(2*j))

	// With b moved to the front, each probe turns A into a matrix [b, (a, t)].
	block.Fits(block.View(d.b, d.a*d.t*d.u, work).CopyFrom(a.tall().T()))
	bottoms := l.bottomBuffer.take(bottomSize * columns)
	multiply(bottoms, block.View(bottomSize, d.u, work), l.factors(2*j+1))

	to := make([]T, d.b*d.beta*columns)
	for c := range columns {
		left := block.View(d.a, d.alpha, from.values[c*d.a*d.alpha:])
		top := block.View(d.alpha, d.t*d.beta, tops[c*topSize:])
		bottom := block.View(d.b, d.a*d.t, bottoms[c*bottomSize:])
		multiply(work, left, top)
		multiply(to[c*d.b*d.beta:], bottom, block.View(d.a*d.t, d.beta, work))
	}
	exponent := from.exponent + normalize(to)
	return partial[T]{values: to, exponent: exponent}
}

// column returns column c of a sketch that has so many columns.
func (p partial[T]) column(c, columns int) []T {
	rows := len(p.values) / columns
	return p.values[c*rows:][:rows]
}

// balanceColumns brings every column to about the same length. Their lengths would
// otherwise drift exponentially apart, and the longest would decide the error estimate.
func balanceColumns[T linalg.Scalar](sketches []partial[T], columns int) {
	for c := range columns {
		var length float64
		for _, p := range sketches {
			length = max(length, vec.Norm(p.column(c, columns)))
		}
		if !num.Finite(1 / length) {
			continue
		}
		for _, p := range sketches {
			vec.ScaleReal(1/length, p.column(c, columns))
		}
	}
}

// drift returns the largest standard deviation, over balanced columns, of the log of one term's share.
func drift[T linalg.Scalar](sketches []partial[T], columns int) (largest float64) {
	const leastShare = 1e-300 // It keeps the log of an empty column finite.
	logs := make([]float64, columns)
	for _, p := range sketches {
		for c := range logs {
			logs[c] = math.Log(leastShare + vec.Norm(p.column(c, columns)))
		}
		largest = max(largest, stat.PopStdDev(logs, nil))
	}
	return largest
}
