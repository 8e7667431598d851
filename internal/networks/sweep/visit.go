package sweep

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/linalg"
)

// visit is a sweep at one site.
type visit[T num.Scalar] struct {
	*Sweeper[T]
	rng *rand.Rand

	// These are the sites to the right, up to the place of the centre's site in that list.
	ahead             blocks.Bundle[T]
	aheadEnvironments []*environment[T]
	place             int

	left    *enlarged[T]
	members []*member[T]
	outcome Outcome
}

// member is one state of the block.
type member[T num.Scalar] struct {
	total    blocks.Charge
	centre   blocks.Tensor[T]   // It has the length 1.
	rest     []linalg.Matrix[T] // This is what the last isometry has left over.
	isAnchor bool               // It is kept only for its total.
	isFaint  bool               // It is an anchor that need not be accurate.
	energy   float64
}

// amplitude returns the root of the state's weight in a truncation.
func (m *member[T]) amplitude() float64 {
	if m.isFaint {
		return 0.2
	}
	return 1
}

// update is what tells the kinds of sweep apart. Only the first of its functions is needed.
type update[T num.Scalar] struct {
	site func(v *visit[T]) error
	// This gets a product, and a single state's matrix of length 1 that it is for.
	bond func(p *product[T], x []T) error
	// This adds columns to the isometry that the members need.
	widen func(v *visit[T], split blocks.Split[T]) (blocks.Split[T], error)
	// This sees how a single state's centre has been split.
	split func(v *visit[T], split blocks.Split[T])
}

// onCentre returns the update of a single state's site, given one like that of its bond.
func onCentre[T num.Scalar](change func(p *product[T], x []T) error) func(*visit[T]) error {
	return func(v *visit[T]) error {
		defer v.Rewind(v.Mark())
		m := v.members[0]
		return change(v.productOn(v.left, m.total, m.centre, v.workspace), m.centre.Data)
	}
}

func (s *Sweeper[T]) sweep(ctx context.Context, bonds Bonds, u update[T]) (Outcome, error) {
	v := s.setOut()
	for v.place = len(v.ahead.Tensors) - 1; v.place >= 0; v.place-- {
		if err := ctx.Err(); err != nil {
			return v.outcome, err
		}
		v.arrive()
		if err := v.work(bonds, u); err != nil {
			return v.outcome, err
		}
		s.release()
	}
	return v.outcome, nil
}

// setOut turns round. Each state starts as the row that picks its column of the last tensor.
func (s *Sweeper[T]) setOut() *visit[T] {
	v := &visit[T]{Sweeper: s, ahead: s.bundle, aheadEnvironments: s.environments}
	v.rng = stream.New(s.Seed, stream.Growth, s.Sweeps, 0)
	v.ahead.Tensors = slices.Clone(s.bundle.Tensors)
	for _, sector := range s.environments[len(s.environments)-1].bond {
		for state := range sector.Dim {
			row := linalg.New[T](1, sector.Dim)
			row.Set(0, state, 1)
			v.members = append(v.members, &member[T]{total: sector.Charge, rest: []linalg.Matrix[T]{row}})
		}
	}
	s.Sweeps++
	s.bundle.Tensors, s.bundle.Reversed = nil, !s.bundle.Reversed
	s.environments = []*environment[T]{edge[T]()}
	return v
}

// arrive makes the next site the centre. A member of which the last truncation has left nothing is lost.
func (v *visit[T]) arrive() {
	site, behind := v.ahead.Site(v.place), v.environments[len(v.environments)-1]
	fusion := blocks.Fuse(v.ahead.Group, behind.bond, v.ahead.Levels[site])
	var arrived []*member[T]
	for _, m := range v.members {
		m.centre = v.ahead.Tensors[v.place].Turn(v.ahead.Group, m.total, fusion, m.rest, &v.Arena)
		if vec.MaxAbs(m.centre.Data) != 0 {
			v.logNorm += blocks.Normalize(m.centre.Data)
			arrived = append(arrived, m)
		}
	}
	v.members = arrived
	v.left = enlarge(behind, v.h.core(site, v.bundle.Reversed), fusion, v.workspace)
	v.ahead.Tensors[v.place], v.aheadEnvironments[v.place+1] = blocks.Tensor[T]{}, nil
}

// work updates the centre, and leaves an isometry at its site.
func (v *visit[T]) work(bonds Bonds, u update[T]) error {
	isLast := v.place == 0
	before := v.members[0].centre.Bond().Dim()
	if bonds.Growth > 0 && !isLast {
		v.grow(bonds.Growth)
	}
	if err := u.site(v); err != nil {
		return err
	}
	if isLast {
		v.leave(v.stack().Widened(make([]int, len(v.left.Out)), nil)) // The copy outlasts the arena.
		return nil
	}
	split, err := v.split(bonds)
	if err != nil {
		return err
	}
	if u.widen != nil {
		split, err = u.widen(v, split)
		if err != nil {
			return err
		}
	}
	v.share(split.Rest)
	gained := split.Isometry.Bond().Dim() - before - leastGrowth
	v.outcome.Gain = max(v.outcome.Gain, float64(gained)/float64(before))
	if u.split != nil {
		u.split(v, split)
	}
	v.leave(split.Isometry)
	if u.bond == nil {
		return nil
	}
	return v.updateBond(v.members[0], u)
}

// nextSite returns the tensor right of the centre, and the environment that it enlarges.
func (v *visit[T]) nextSite() (blocks.Tensor[T], *enlarged[T]) {
	next := v.ahead.Tensors[v.place-1]
	c := v.h.core(v.ahead.Site(v.place-1), v.ahead.Reversed)
	return next, enlarge(v.aheadEnvironments[v.place-1], c, next.Fusion, v.workspace)
}

// right returns the environment of the sites after the centre.
func (v *visit[T]) right() *environment[T] { return v.aheadEnvironments[v.place] }

// facing returns the right sector that completes each of some left ones to a total.
func (v *visit[T]) facing(total blocks.Charge, left blocks.Bond) []int {
	return blocks.Facing(v.ahead.Group, total, left, v.right().bond)
}

func (v *visit[T]) productOn(
	left *enlarged[T], total blocks.Charge, shape blocks.Tensor[T], w *workspace[T],
) *product[T] {
	return newProduct(left, v.right(), v.facing(total, left.Out), shape, w)
}

// stack returns the members' centres side by side.
func (v *visit[T]) stack() blocks.Tensor[T] {
	var centres []blocks.Tensor[T]
	for _, m := range v.members {
		centres = append(centres, m.centre)
	}
	return v.Beside(centres...)
}

// split finds the isometry that serves all members.
func (v *visit[T]) split(bonds Bonds) (blocks.Split[T], error) {
	for _, m := range v.members {
		vec.ScaleReal(m.amplitude(), m.centre.Data)
	}
	source := v.stack()
	if bonds.Growth == 0 && bonds.Mixing == 0 {
		return v.Factor(source)
	}
	if bonds.Mixing > 0 {
		source = v.Beside(source, v.mixing(source, bonds.Mixing, bonds.Growth/2))
	}
	split, err := v.Split(source, bonds.Truncation)
	discarded := split.Discarded
	v.outcome.Work += math.Pow(float64(split.Isometry.Bond().Dim()), 3)
	v.outcome.Discarded += discarded.Weight
	v.outcome.Worst.Weight = max(v.outcome.Worst.Weight, discarded.Weight)
	v.outcome.Worst.Capped = v.outcome.Worst.Capped || discarded.Capped
	return split, err
}

// share gives each member its columns of what an isometry has left over.
func (v *visit[T]) share(rest []linalg.Matrix[T]) {
	starts := make([]int, len(rest))
	for _, m := range v.members {
		m.rest = make([]linalg.Matrix[T], len(rest))
		for i, cols := range m.centre.Cols() {
			m.rest[i] = rest[i].ColRange(starts[i], starts[i]+cols)
			starts[i] += cols
		}
	}
}

// leave adds the site's isometry to those on the left.
func (v *visit[T]) leave(isometry blocks.Tensor[T]) {
	v.bundle.Tensors = append(v.bundle.Tensors, isometry)
	v.environments = append(v.environments, v.left.project(isometry, nil, v.workspace))
}

// updateBond treats a member's matrices on the bond as the tensor of a site with one level.
func (v *visit[T]) updateBond(m *member[T], u update[T]) error {
	behind := v.environments[len(v.environments)-1]
	fusion := blocks.Fuse(v.ahead.Group, behind.bond, []blocks.Charge{{}})
	cols := make([]int, len(fusion.Out))
	for i, rest := range m.rest {
		if p := fusion.Place(i, 0); p.Sector != blocks.Absent {
			cols[p.Sector] = rest.Cols()
		}
	}
	t := blocks.NewTensor[T](fusion, cols)
	for i, rest := range m.rest {
		if p := fusion.Place(i, 0); p.Sector != blocks.Absent {
			block.Fits(t.Blocks[p.Sector].CopyFrom(rest))
			m.rest[i] = t.Blocks[p.Sector]
		}
	}
	v.logNorm += blocks.Normalize(t.Data)
	left := enlarge(behind, emptySite[T](behind.channels()), fusion, v.workspace)
	return u.bond(v.productOn(left, m.total, t, v.workspace), t.Data)
}
