package sweep

import (
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// workspace is the memory that the work at one site takes, and the next site takes again.
type workspace[T num.Scalar] struct {
	blocks.Workspace[T]
	links lists[link[T]]
	steps lists[step[T]]

	ofWorkers []*workspace[T]
}

// forWorkers returns a further workspace for each of so many workers.
func (w *workspace[T]) forWorkers(count int) []*workspace[T] {
	for len(w.ofWorkers) < count {
		w.ofWorkers = append(w.ofWorkers, new(workspace[T]))
	}
	return w.ofWorkers
}

func (w *workspace[T]) release() {
	w.Rewind(0)
	w.links.used, w.steps.used = 0, 0
}

// lists hands out empty lists that have kept their room.
type lists[E any] struct {
	all  [][]E
	used int
}

func (l *lists[E]) take(n int) [][]E {
	if l.used+n > len(l.all) {
		l.all, l.used = make([][]E, 2*(l.used+n)), 0
	}
	taken := l.all[l.used : l.used+n]
	l.used += n
	for i := range taken {
		taken[i] = taken[i][:0]
	}
	return taken
}
