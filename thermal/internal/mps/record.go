package mps

import (
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

// walkerRecord is what the work folder keeps of a walker. Its fields are part of the folder's format.
type walkerRecord[T num.Scalar] struct {
	State  mps.State[T]
	Leg    int // This is the walker's stage.
	Betas  []float64
	Halves []mps.State[T]
	Worst  squaring.LossRecord
}

// restore moves a walker on to the coldest stored state, if that is colder and no colder than beta.
func (r *run[T]) restore(w *walker[T], beta float64) {
	var reached float64
	if w.stage > 0 {
		reached = r.stages[w.stage-1].end
	}
	at := r.stored.Latest(w.number, beta)
	if at <= reached {
		return
	}
	record, found := workdir.Load[walkerRecord[T]](r.stored.Folder, r.stored.Name(w.number, at), nil)
	if !found {
		return
	}
	w.state, w.stage, w.worst = record.State, record.Leg, squaring.Loss(record.Worst)
	for i, half := range record.Halves {
		w.halves[record.Betas[i]] = half
	}
}

func (r *run[T]) keep(w *walker[T], beta float64) error {
	record := walkerRecord[T]{State: w.state, Leg: w.stage, Worst: squaring.LossRecord(w.worst)}
	for at, half := range w.halves {
		record.Betas = append(record.Betas, at)
		record.Halves = append(record.Halves, half)
	}
	if err := workdir.Save(r.stored.Folder, r.stored.Name(w.number, beta), record, nil); err != nil {
		return err
	}
	r.stored.Add(w.number, beta)
	r.stored.Drop(w.number, beta)
	return nil
}
