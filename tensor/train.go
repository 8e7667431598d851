package tensor

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// TrainResult is a tensor train.
type TrainResult[T linalg.Scalar] struct {
	// Cores has one for each mode, with the modes left bond, index and right bond. The outer bonds have the size 1.
	Cores []Dense[T]
	Report
}

// State returns the train as a matrix product state, whose amplitudes are the tensor's entries in row-major order.
func (r TrainResult[T]) State() (mps.State[T], error) {
	var dims []int
	var cores []mps.Core[T]
	for _, core := range r.Cores {
		shape := core.Dims()
		if len(shape) != 3 {
			return mps.State[T]{}, fmt.Errorf("tensor: a train's core has the shape %v", shape)
		}
		transposed := Dense[T]{core.stored, !core.isReversed}
		dims = append(dims, shape[1])
		cores = append(cores, mps.Core[T]{Left: shape[0], Right: shape[2], Data: transposed.RowMajor()})
	}
	return mps.NewState(dims, cores)
}

// Train compresses x bond by bond, each from the contraction that the one before has left. It then cuts the small
// train that this gives by singular values (Oseledets, 2011).
func Train[T linalg.Scalar](ctx context.Context, x Dense[T], opts Options[T]) (r TrainResult[T], err error) {
	dims := x.Dims()
	var ranks []int
	ranks, r.Report, err = opts.limits(max(0, len(dims)-1), "bonds", func(ranks []int) { lowerTrainRanks(ranks, dims) })
	if err != nil {
		return r, err
	}
	in, err := x.prepare()
	if err != nil {
		return r, err
	}
	t := train[T]{compressor: newCompressor(in, opts), dims: in.dims, ranks: inOrder(in.isReversed, ranks)}
	rest, err := t.compress(ctx, in.data)
	if err != nil {
		return r, err
	}
	distance, err := t.roundWithin(ctx, rest, in)
	if err != nil {
		return r, err
	}
	vec.ScaleReal(in.unit, t.cores[0].data)
	stored := 0
	for _, core := range inOrder(in.isReversed, t.cores) {
		r.Cores, stored = append(r.Cores, Dense[T]{core, in.isReversed}), stored+len(core.data)
	}
	r.Ranks, r.SingularValues = inOrder(in.isReversed, t.ranks), inOrder(in.isReversed, t.values)
	in.finish(&r.Report, distance, stored, opts.Tolerance)
	return r, nil
}

// lowerTrainRanks keeps each within a neighbour's times the size of the mode between.
func lowerTrainRanks(ranks, dims []int) {
	left, right := 1, 1
	for bond := range ranks {
		left = min(ranks[bond], left*dims[bond])
		ranks[bond] = left
	}
	for bond := range slices.Backward(ranks) {
		right = min(ranks[bond], right*dims[bond+1])
		ranks[bond] = right
	}
}

// train is a tensor train under construction, in the stored order of the modes. Bond b follows mode b.
type train[T linalg.Scalar] struct {
	*compressor[T]
	dims, ranks []int
	// Each bond that has been sketched has a basis. Its rows are the sketched bond before, and the modes between.
	bases  []linalg.Matrix[T]
	cores  []array[T]
	values [][]float64
}

// compress returns the entries in the basis of the last sketched bond. It passes over a bond that would shrink little.
func (t *train[T]) compress(ctx context.Context, data []T) (rest []T, err error) {
	const leastShrinking, leastRows = 3, 64
	t.bases = make([]linalg.Matrix[T], len(t.ranks))
	rows := 1
	for bond, rank := range t.ranks {
		rows *= t.dims[bond]
		probes := probesFor(rank)
		isWorthIt := rows >= leastShrinking*probes || (t.Tolerance > 0 && rows >= leastRows)
		if !isWorthIt || len(data)/rows <= min(probes, leastRows) {
			continue
		}
		u := array[T]{slices.Concat([]int{rows}, t.dims[bond+1:]), data}.unfold(0)
		basis, projected, err := t.compressMode(ctx, u, probes, len(t.ranks)-bond)
		if err != nil {
			return nil, err
		}
		t.bases[bond], data, rows = basis, projected.data, projected.dims[0]
	}
	return data, nil
}

// roundWithin rounds, and returns the distance from the input. The sketches and the truncations project from opposite
// ends, so what they discard is not orthogonal, and the sum must be measured. Above the tolerance it truncates less.
func (t *train[T]) roundWithin(ctx context.Context, rest []T, in input[T]) (distance float64, err error) {
	const leastShrunk = 0.99 // Each try cuts less than this share of the last, so that they come to an end.
	limits, allowed := slices.Clone(t.ranks), t.allowed
	for {
		if err := t.round(ctx, rest); err != nil {
			return 0, err
		}
		distance, err = t.distance(ctx, in.array)
		wanted := t.Tolerance * in.norm
		spent := allowed - t.allowed
		isLimited := t.allowed < 0 || spent == 0 // The ranks or rounding then set the error.
		if err != nil || t.Tolerance == 0 || distance <= wanted || isLimited {
			return distance, err
		}
		excess := (distance - wanted) * (distance + wanted)
		allowed = max(0, min(leastShrunk*spent, spent-excess))
		t.ranks, t.allowed = slices.Clone(limits), allowed
	}
}

// round is TT-SVD from the last core to the first. All before a bond is orthonormal, so each truncation is optimal.
func (t *train[T]) round(ctx context.Context, rest []T) error {
	t.cores, t.values = make([]array[T], len(t.dims)), make([][]float64, len(t.ranks))
	right := 1
	for bond := range slices.Backward(t.ranks) {
		width := t.dims[bond+1] * right
		u := array[T]{[]int{len(rest) / width, width}, rest}.unfold(1)
		vectors, values, err := u.leftSVD(ctx)
		if err != nil {
			return err
		}
		rank := len(values)
		if t.Tolerance > 0 {
			rank, _ = num.RankWithin(values, math.Sqrt(max(0, t.allowed)/float64(bond+1)))
		}
		rank = min(rank, t.ranks[bond])
		t.allowed -= vec.Dot(values[rank:], values[rank:])
		kept := vectors.ColRange(0, rank)
		core := array[T]{[]int{rank, t.dims[bond+1], right}, make([]T, rank*width)}
		block.Fits(block.View(rank, width, core.data).CopyFrom(kept.T()))
		t.cores[bond+1], t.ranks[bond], t.values[bond], right = core, rank, values, rank

		projected, err := u.modeProduct(ctx, kept.H())
		if err == nil && t.bases[bond].Cols() > 0 {
			projected, err = projected.unfold(0).modeProduct(ctx, t.bases[bond])
		}
		if err != nil {
			return err
		}
		rest = projected.data
	}
	t.cores[0] = array[T]{[]int{1, t.dims[0], right}, slices.Clone(rest)}
	return nil
}

// distance joins the cores on each side of a middle bond, and compares their product with an array.
func (t *train[T]) distance(ctx context.Context, a array[T]) (float64, error) {
	front, back := a.balancedSplit()
	if front.to > 1 && a.rowsOf(front) > a.rowsOf(back) {
		front.to-- // The pieces are whole columns, so those must be short.
	}
	left, right := []T{1}, []T{1}
	for _, core := range t.cores[:front.to] {
		left = join(left, core.data, core.dims[0])
	}
	for _, core := range slices.Backward(t.cores[front.to:]) {
		right = join(core.data, right, core.dims[2])
	}
	rows := a.rowsOf(front)
	bond, cols := len(left)/rows, len(a.data)/rows
	matrix := array[T]{[]int{rows, cols}, a.data}.unfold(0)
	return matrix.distanceTo(ctx, block.View(rows, bond, left), array[T]{[]int{bond, cols}, right})
}

// join contracts the last index of some entries with the first of others.
func join[T linalg.Scalar](left, right []T, bond int) []T {
	rows, cols := len(left)/bond, len(right)/bond
	joined := make([]T, rows*cols)
	block.Gemm(block.View(rows, cols, joined), 1, block.View(rows, bond, left), block.View(bond, cols, right), 0)
	return joined
}
