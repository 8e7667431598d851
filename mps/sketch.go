package mps

import (
	"math"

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
	probes   []kron.Vector[T] // With a factor for s and one for u at each site.
	interval int
	before   [][]partial[T] // For each site and term; nil where not kept.
	scratch  [4]buffer[T]
	drifted  bool // The terms are so unlike that a sketch of their sum may overlook one.
}

func newLeftSketches[T linalg.Scalar](terms []layers[T], columns int, seed uint64) (*leftSketches[T], error) {
	sites := len(terms[0].bottom.cores)
	var dims []int
	var total, largest float64
	for j := range sites {
		var rows float64
		for _, term := range terms {
			rows += float64(term.shape(j).a) * float64(term.shape(j).alpha)
		}
		d := terms[0].shape(j)
		dims, total, largest = append(dims, d.s, d.u), total+rows, max(largest, rows*float64(d.s*d.u))
	}
	l := &leftSketches[T]{terms: terms, interval: 1, before: make([][]partial[T], sites)}
	if total*sysmem.Bytes[T](columns) > storedSketchBytes {
		l.interval = int(math.Sqrt(float64(sites)))
	}
	if err := sysmem.Check("mps: compressing", (2*total/float64(l.interval)+3*largest)*sysmem.Bytes[T](columns)); err != nil {
		return nil, err
	}
	omega, err := krsketch.New[T](dims, columns, krsketch.Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	l.probes = make([]kron.Vector[T], columns)
	for c := range l.probes {
		if l.probes[c], err = omega.Factors(c); err != nil {
			return nil, err
		}
	}
	for range terms {
		ones := make([]T, columns)
		for c := range ones {
			ones[c] = 1
		}
		l.before[0] = append(l.before[0], partial[T]{values: ones})
	}
	return l, nil
}

// at returns the sketches of the sites before j. Calls must have falling j.
func (l *leftSketches[T]) at(j int) []partial[T] {
	known := j
	for l.before[known] == nil {
		known--
	}
	for ; known < j; known++ {
		if l.before[known+1] = l.extend(known); known%l.interval != 0 && known/l.interval < j/l.interval {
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
	values := l.scratch[0].take(d * len(l.probes))
	for c, probe := range l.probes {
		copy(values[c*d:], probe[index])
	}
	return block.View(d, len(l.probes), values)
}

// extend takes the sketches past site j.
func (l *leftSketches[T]) extend(j int) []partial[T] {
	columns, next := len(l.probes), make([]partial[T], len(l.terms))
	for i, term := range l.terms {
		d, w, a := term.shape(j), term.top.cores[j], term.bottom.cores[j]
		topSize, bottomSize := d.alpha*d.t*d.beta, d.b*d.a*d.t

		// Each probe turns W into a matrix [α, (t, β)], and A into one [b, (a, t)].
		sorted := l.scratch[1].take(max(topSize*d.s, bottomSize*d.u, d.a*d.t*d.beta))
		for at := range d.s * d.t * d.beta {
			copy(sorted[at%d.s*topSize+at/d.s*d.alpha:], w.Data[at*d.alpha:][:d.alpha])
		}
		tops := l.scratch[2].take(topSize * columns)
		multiply(tops, block.View(topSize, d.s, sorted), l.factors(2*j))
		fits(block.View(d.b, d.a*d.t*d.u, sorted).CopyFrom(a.tall().T()))
		bottoms := l.scratch[3].take(bottomSize * columns)
		multiply(bottoms, block.View(bottomSize, d.u, sorted), l.factors(2*j+1))

		from, to := l.before[j][i], make([]T, d.b*d.beta*columns)
		for c := range columns {
			multiply(sorted, block.View(d.a, d.alpha, from.values[c*d.a*d.alpha:]), block.View(d.alpha, d.t*d.beta, tops[c*topSize:]))
			multiply(to[c*d.b*d.beta:], block.View(d.b, d.a*d.t, bottoms[c*bottomSize:]), block.View(d.a*d.t, d.beta, sorted))
		}
		next[i] = partial[T]{to, from.exponent + normalize(to)}
	}
	if drift := balanceColumns(next, columns); drift > mostDrift {
		l.drifted = true
	}
	return next
}

// balanceColumns brings every column to about the same length. Their lengths would
// otherwise drift exponentially apart, and the longest would decide the error estimate.
// It returns the largest deviation, over the columns, of the log of one term's share.
func balanceColumns[T linalg.Scalar](sketches []partial[T], columns int) (drift float64) {
	column := func(p partial[T], c int) []T { return p.values[c*len(p.values)/columns:][:len(p.values)/columns] }
	for c := range columns {
		var length float64
		for _, p := range sketches {
			length = max(length, vec.Norm(column(p, c)))
		}
		if !num.Finite(1 / length) {
			continue
		}
		for _, p := range sketches {
			vec.ScaleReal(1/length, column(p, c))
		}
	}
	for i := 0; i < len(sketches) && len(sketches) > 1; i++ {
		logs := make([]float64, columns)
		for c := range logs {
			logs[c] = math.Log(1e-300 + vec.Norm(column(sketches[i], c)))
		}
		drift = max(drift, stat.PopStdDev(logs, nil))
	}
	return drift
}
