// Package sweep moves along a matrix product state one site at a time, to lower its energy (DMRG, of White, 1992)
// or to evolve it (TDVP, of Haegeman and others, 2016). Bonds grow by a Khatri–Rao sketch of the two-site residual.
//
// A sweep goes one way. It takes the isometries off the end of the state's list, and builds the list of the opposite
// direction. So "left" is always where the sweep has been, and "right" where it is going.
package sweep

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/linalg"
)

// Sweeper holds a state and its environments. After an error it is of no further use.
// No result depends on the number of threads.
type Sweeper[T num.Scalar] struct {
	// The random numbers of a sweep depend only on the seed, and on how many sweeps have been made.
	Seed   uint64
	Sweeps int

	*workspace[T]
	h            *Operator[T]
	state        blocks.State[T]
	environments []*environment[T] // The k-th is that of the first k tensors.
	shadows      []*shadow[T]
	penalty      float64
}

// New prepares sweeps of a Hermitian operator, which has the state's symmetry.
func New[T num.Scalar](h *Operator[T], state blocks.State[T], seed uint64) *Sweeper[T] {
	s := &Sweeper[T]{Seed: seed, workspace: new(workspace[T]), h: h, state: state}
	s.environments = []*environment[T]{edge[T]()}
	for place := range state.Tensors {
		s.environments = append(s.environments, h.extend(s.environments[place], state, place, s.workspace))
	}
	return s
}

// extend returns the environment with a state's next tensor.
func (o *Operator[T]) extend(e *environment[T], state blocks.State[T], place int, w *workspace[T]) *environment[T] {
	defer w.release()
	t := state.Tensors[place]
	return enlarge(e, o.core(state.Site(place), state.Reversed), t.Fusion, w).project(t, nil, w)
}

// Mean returns an operator's average in a state.
func (o *Operator[T]) Mean(state blocks.State[T]) T {
	e, w := edge[T](), new(workspace[T])
	for place := range state.Tensors {
		e = o.extend(e, state, place, w)
	}
	return o.Constant + e.mean()
}

// State returns the state as it is now. Later sweeps do not change it.
func (s *Sweeper[T]) State() blocks.State[T] { return s.state }

// Energy returns the average of the operator without its constant.
func (s *Sweeper[T]) Energy() float64 { return num.Real(s.environments[len(s.environments)-1].mean()) }

// Bonds says what a sweep does to the bonds. The zero value leaves them as they are.
type Bonds struct {
	// Growth, if positive, is the share by which each bond is widened before its site is updated.
	Growth float64
	// Cut truncates it afterwards, if it has grown or is mixed.
	Cut blocks.Cut
	// Mixing, if positive, keeps the states that terms beyond neighbours lead to, as if they had this amplitude.
	// It keeps at most half as many as Growth adds.
	Mixing float64
}

// Outcome is what a sweep has seen.
type Outcome struct {
	// Variance estimates the part of the energy's variance that lies outside two neighbouring tensors.
	Variance float64
	// Cut is the sum of the weights that the bonds have lost, and Worst the largest of them.
	Cut   float64
	Worst blocks.Loss
	// Gain is the largest share by which a bond has grown, beyond the least growth.
	Gain float64
	// Lowered is the energy that the sites of a DMRG sweep have gained, before the cuts took some of it back.
	Lowered float64
}

// visit is a sweep at one site.
type visit[T num.Scalar] struct {
	*Sweeper[T]
	rng *rand.Rand

	// These are the sites to the right, up to the place of the centre's site in that list.
	ahead             blocks.State[T]
	aheadEnvironments []*environment[T]
	place             int

	centre   blocks.Tensor[T]
	left     *enlarged[T]
	overlaps [][]overlap[T] // Each shadow has those of the sites to the left.
	outcome  Outcome
}

// update is what tells the kinds of sweep apart. Any of its functions may be nil.
type update[T num.Scalar] struct {
	// These get a product, and the tensor of length 1 that it is for.
	site, bond func(p *product[T], x []T) error
	// This sees how the centre has been split.
	split func(v *visit[T], split blocks.Split[T])
}

func (s *Sweeper[T]) sweep(ctx context.Context, bonds Bonds, u update[T]) (Outcome, error) {
	v := &visit[T]{Sweeper: s, ahead: s.state, aheadEnvironments: s.environments}
	v.rng = stream.New(s.Seed, stream.Growth, s.Sweeps, 0)
	v.ahead.Tensors = slices.Clone(s.state.Tensors)
	s.Sweeps++
	s.state.Tensors, s.state.Reversed = nil, !s.state.Reversed
	s.environments = []*environment[T]{edge[T]()}
	for range s.shadows {
		v.overlaps = append(v.overlaps, []overlap[T]{edgeOverlap[T]()})
	}

	var rest []linalg.Matrix[T] // This is what the last isometry has left over.
	for v.place = len(v.ahead.Tensors) - 1; v.place >= 0; v.place-- {
		if err := ctx.Err(); err != nil {
			return v.outcome, err
		}
		v.arrive(rest)
		var err error
		rest, err = v.work(bonds, u)
		if err != nil {
			return v.outcome, err
		}
		s.release()
	}
	for i, other := range s.shadows {
		other.tensors, other.mirrored, other.overlaps = other.mirrored, other.tensors, v.overlaps[i]
	}
	return v.outcome, nil
}

// arrive makes the next site the centre.
func (v *visit[T]) arrive(rest []linalg.Matrix[T]) {
	site, behind := v.ahead.Site(v.place), v.environments[len(v.environments)-1]
	fusion := blocks.Fuse(v.state.Group, behind.bond, v.state.Levels[site])
	v.centre = v.state.Turn(fusion, rest, v.ahead.Tensors[v.place], &v.Arena)
	v.state.LogNorm += blocks.Normalize(v.centre.Data)
	v.left = enlarge(behind, v.h.core(site, v.state.Reversed), fusion, v.workspace)
	v.ahead.Tensors[v.place], v.aheadEnvironments[v.place+1] = blocks.Tensor[T]{}, nil
}

// work updates the centre, leaves an isometry at its site, and returns the rest.
func (v *visit[T]) work(bonds Bonds, u update[T]) (rest []linalg.Matrix[T], err error) {
	isLast := v.place == 0
	before := v.centre.Bond().Dim()
	if bonds.Growth > 0 && !isLast {
		v.outcome.Variance += v.grow(bonds.Growth)
	}
	if err := v.updateSite(u); err != nil {
		return nil, err
	}
	if isLast {
		v.leave(v.centre.Widened(make([]int, len(v.centre.Blocks)), nil)) // The copy outlasts the arena.
		return nil, nil
	}
	split, err := v.split(bonds)
	if err != nil {
		return nil, err
	}
	gained := split.Isometry.Bond().Dim() - before - leastGrowth
	v.outcome.Gain = max(v.outcome.Gain, float64(gained)/float64(before))
	if u.split != nil {
		u.split(v, split)
	}
	v.leave(split.Isometry)
	if u.bond == nil {
		return split.Rest, nil
	}
	return split.Rest, v.updateBond(split.Rest, u)
}

func (v *visit[T]) updateSite(u update[T]) error {
	if u.site == nil {
		return nil
	}
	defer v.Rewind(v.Mark())
	p := v.productOn(v.left, v.centre)
	p.avoided, p.penalty = v.projections(), v.penalty
	return u.site(p, v.centre.Data)
}

// nextSite returns the tensor right of the centre, and the environment that it enlarges.
func (v *visit[T]) nextSite() (blocks.Tensor[T], *enlarged[T]) {
	next := v.ahead.Tensors[v.place-1]
	c := v.h.core(v.ahead.Site(v.place-1), v.ahead.Reversed)
	return next, enlarge(v.aheadEnvironments[v.place-1], c, next.Fusion, v.workspace)
}

func (v *visit[T]) productOn(left *enlarged[T], shape blocks.Tensor[T]) *product[T] {
	right := v.aheadEnvironments[v.place]
	facing := blocks.Facing(v.state.Group, v.state.Total, left.Out, right.bond)
	return newProduct(left, right, facing, shape, v.workspace)
}

func (v *visit[T]) split(bonds Bonds) (blocks.Split[T], error) {
	if bonds.Growth == 0 && bonds.Mixing == 0 {
		return v.Factor(v.centre)
	}
	source := v.centre
	if bonds.Mixing > 0 {
		source = v.mixed(bonds.Mixing, bonds.Growth/2)
	}
	split, err := v.Split(source, bonds.Cut)
	for i, rest := range split.Rest {
		split.Rest[i] = rest.ColRange(0, v.centre.Blocks[i].Cols())
	}
	loss := split.Loss
	v.outcome.Cut += loss.Weight
	v.outcome.Worst.Weight = max(v.outcome.Worst.Weight, loss.Weight)
	v.outcome.Worst.Capped = v.outcome.Worst.Capped || loss.Capped
	return split, err
}

// leave adds the site's isometry to those on the left.
func (v *visit[T]) leave(isometry blocks.Tensor[T]) {
	for i, other := range v.shadows {
		done := len(v.state.Tensors)
		v.overlaps[i] = append(v.overlaps[i], v.overlaps[i][done].extend(isometry, other.mirrored[done]))
	}
	v.state.Tensors = append(v.state.Tensors, isometry)
	v.environments = append(v.environments, v.left.project(isometry, nil, v.workspace))
}

// updateBond treats the matrices on the bond as the tensor of a site with one level.
func (v *visit[T]) updateBond(rest []linalg.Matrix[T], u update[T]) error {
	behind := v.environments[len(v.environments)-1]
	fusion := blocks.Fuse(v.state.Group, behind.bond, []blocks.Charge{{}})
	cols := make([]int, len(fusion.Out))
	for i, m := range rest {
		if p := fusion.Place(i, 0); p.Sector != blocks.Absent {
			cols[p.Sector] = m.Cols()
		}
	}
	t := blocks.NewTensor[T](fusion, cols)
	for i, m := range rest {
		if p := fusion.Place(i, 0); p.Sector != blocks.Absent {
			blocks.Fits(t.Blocks[p.Sector].CopyFrom(m))
			rest[i] = t.Blocks[p.Sector]
		}
	}
	v.state.LogNorm += blocks.Normalize(t.Data)
	return u.bond(v.productOn(enlarge(behind, emptySite[T](behind.channels()), fusion, v.workspace), t), t.Data)
}
