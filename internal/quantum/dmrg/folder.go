package dmrg

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// PiecePrefix starts the name of a search in a work folder.
const PiecePrefix = "dmrg-"

// sectorRecord is a sector in a work folder. Its fields and those of trackRecord are part of the folder's format.
type sectorRecord[T num.Scalar] struct {
	Total                    blocks.Charge
	Tracks                   []trackRecord[T]
	Exhausted, HasNeighbours bool
}

type trackRecord[T num.Scalar] struct {
	State, Coarser blocks.Record[T]
	Progress       progress
}

// pieceName leaves out the levels, the tolerance and the bond limit, so that a search goes on when they change.
func (p *problem[T]) pieceName() string {
	return PiecePrefix + workdir.Digest(fmt.Sprint(num.IsComplex[T](), p.Fixed, p.Total, p.symmetry))
}

func (p *problem[T]) keep() error {
	if p.Folder == nil {
		return nil
	}
	var records []sectorRecord[T]
	for _, s := range p.sectors {
		r := sectorRecord[T]{Total: s.total, Exhausted: s.isExhausted, HasNeighbours: s.hasNeighbours}
		for _, t := range s.tracks {
			r.Tracks = append(r.Tracks, trackRecord[T]{t.state.Record(), t.coarser.Record(), t.progress})
		}
		records = append(records, r)
	}
	return workdir.Save(p.Folder, p.pieceName(), records, nil)
}

// resume takes what the work folder has, and reports whether it has anything.
func (p *problem[T]) resume() bool {
	if p.Folder == nil {
		return false
	}
	records, found := workdir.Load[[]sectorRecord[T]](p.Folder, p.pieceName(), nil)
	if !found {
		return false
	}
	for _, r := range records {
		s := &sector[T]{total: r.Total, isExhausted: r.Exhausted, hasNeighbours: r.HasNeighbours}
		for _, t := range r.Tracks {
			s.tracks = append(s.tracks, &track[T]{t.State.State(), t.Coarser.State(), t.Progress})
		}
		p.sectors = append(p.sectors, s)
	}
	return true
}
