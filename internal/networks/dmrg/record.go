package dmrg

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// searchRecord is a search in a work folder. Its fields and those of the records within are part of the folder's
// format, whose version is in the piece's name.
type searchRecord[T num.Scalar] struct {
	Levels, MaxBond    int
	Tolerance, Floor   float64
	Adrift, Incomplete bool
	Uncounted          bool
	Found              blocks.Record[T]
	Groups             []groupRecord[T]
}

type groupRecord[T num.Scalar] struct {
	Bundle, Coarser      blocks.Record[T]
	Sweeps, CoarserStage int
	Stages               []stageRecord
}

type stageRecord struct {
	Cut, Weight float64
	MaxBond     int
	Capped      bool
	States      []estimateRecord
}

type estimateRecord struct {
	Energy, Variance, Truncation, Unsettled, Loose float64
	Stuck                                          bool
}

// pieceName leaves out the levels, the tolerance and the bond limit, so that a search goes on when they change.
func (p *problem[T]) pieceName() string {
	return "block1-" + workdir.Digest(fmt.Sprint(num.IsComplex[T](), p.Fixed, p.Total, p.symmetry))
}

func (p *problem[T]) keep() error {
	if p.Folder == nil {
		return nil
	}
	r := searchRecord[T]{
		Levels: p.searched.levels, MaxBond: p.searched.maxBond, Tolerance: p.searched.tolerance,
		Floor: p.floor, Adrift: p.isUnconverged, Incomplete: p.isIncomplete, Uncounted: p.isUncounted,
		Found: p.found.Record(),
	}
	for _, g := range p.groups {
		r.Groups = append(r.Groups, g.record())
	}
	return workdir.Save(p.Folder, p.pieceName(), r, nil)
}

func (g *group[T]) record() groupRecord[T] {
	r := groupRecord[T]{
		Bundle: g.bundle.Record(), Coarser: g.coarser.Record(), Sweeps: g.sweeps, CoarserStage: g.coarserStage,
	}
	for _, s := range g.stages {
		stored := stageRecord{Cut: s.truncation.Tolerance, MaxBond: s.truncation.MaxBond}
		stored.Weight, stored.Capped = s.weight, s.isCapped
		for _, e := range s.states {
			own := estimateRecord{e.energy, e.variance, e.truncation, e.unsettled, e.loose, e.isStuck}
			stored.States = append(stored.States, own)
		}
		r.Stages = append(r.Stages, stored)
	}
	return r
}

func (r groupRecord[T]) group() *group[T] {
	g := &group[T]{bundle: r.Bundle.Bundle(), coarser: r.Coarser.Bundle()}
	g.sweeps, g.coarserStage = r.Sweeps, r.CoarserStage
	for _, stored := range r.Stages {
		truncation := blocks.Truncation{Tolerance: stored.Cut, MaxBond: stored.MaxBond}
		s := stage{truncation: truncation, weight: stored.Weight, isCapped: stored.Capped}
		for _, e := range stored.States {
			s.states = append(s.states, estimate{e.Energy, e.Variance, e.Truncation, e.Unsettled, e.Loose, e.Stuck})
		}
		g.stages = append(g.stages, s)
	}
	return g
}

// resume takes what the work folder has, and reports whether that spares the search. If not, it is the search's start.
func (p *problem[T]) resume() bool {
	r, found := workdir.Load[searchRecord[T]](p.Folder, p.pieceName(), nil)
	if !found {
		return false
	}
	p.searched, p.found, p.floor = request{r.Levels, r.MaxBond, r.Tolerance}, r.Found.Bundle(), r.Floor
	p.isUnconverged, p.isIncomplete, p.isUncounted = r.Adrift, r.Incomplete, r.Uncounted
	for _, stored := range r.Groups {
		p.groups = append(p.groups, stored.group())
	}
	if r.Levels < p.Levels || r.Adrift {
		return false
	}
	// A finer job needs a new search only where the old one was as fine as its own job allowed.
	isFiner := p.Tolerance < r.Tolerance || (r.MaxBond > 0 && (p.MaxBond == 0 || p.MaxBond > r.MaxBond))
	now := p.levelList()
	hasLostPartner := slices.ContainsFunc(now.all, func(e entry[T]) bool {
		return !e.isHeld() && e.energy < now.ceiling+slowGap*p.scale
	})
	return !isFiner || (p.floor > now.ceiling && !hasLostPartner)
}
