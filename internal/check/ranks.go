package check

import (
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// OnRanks runs a job on goroutines that stand in for the processes of MPI, and returns what each gives.
func OnRanks[V any](size int, job func(ranks.World) V) []V {
	mail := make([][]chan []float64, size)
	for from := range mail {
		for range size {
			mail[from] = append(mail[from], make(chan []float64, 1))
		}
	}
	results := make([]V, size)
	var group sync.WaitGroup
	for rank := range size {
		group.Go(func() { results[rank] = job(goroutines{rank, mail}) })
	}
	group.Wait()
	return results
}

// goroutines is one rank of a world whose messages travel on channels.
type goroutines struct {
	rank int
	mail [][]chan []float64 // It is indexed by the sender, and then by the receiver.
}

func (g goroutines) Rank() int       { return g.rank }
func (g goroutines) Size() int       { return len(g.mail) }
func (g goroutines) Neighbours() int { return len(g.mail) }

func (g goroutines) Sum(values []float64) {
	for _, box := range g.mail[g.rank] {
		box <- slices.Clone(values)
	}
	clear(values)
	for _, boxes := range g.mail {
		for i, value := range <-boxes[g.rank] {
			values[i] += value
		}
	}
}

func (g goroutines) Exchange(partner int, send, receive []float64) {
	g.mail[g.rank][partner] <- slices.Clone(send)
	copy(receive, <-g.mail[partner][g.rank])
}
