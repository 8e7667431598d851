package workdir

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Series is the stages of some numbered things, such as probes at several temperatures. Stages are positive.
type Series struct {
	*Folder
	name string

	mutex  sync.Mutex
	stages map[int][]float64 // For each thing, they rise.
}

// Series lists the pieces that are there.
func (f *Folder) Series(name string) *Series {
	s := &Series{Folder: f, name: name + "-", stages: map[int][]float64{}}
	for _, ending := range f.List(s.name) {
		if i, stage, ok := s.parse(ending); ok {
			s.Add(i, stage)
		}
	}
	return s
}

// parse undoes [Series.Name] for the part after the series' own name. It accepts no other spelling.
func (s *Series) parse(ending string) (i int, stage float64, ok bool) {
	number, hex, _ := strings.Cut(ending, "-")
	i, err := strconv.Atoi(number)
	if err != nil {
		return 0, 0, false
	}
	bits, err := strconv.ParseUint(hex, 16, 64)
	if err != nil {
		return 0, 0, false
	}
	stage = math.Float64frombits(bits)
	return i, stage, stage > 0 && s.Name(i, stage) == s.name+ending
}

// Name returns the name of the piece for thing i at a stage.
func (s *Series) Name(i int, stage float64) string {
	return fmt.Sprintf("%s%d-%016x", s.name, i, math.Float64bits(stage))
}

// Add notes a piece that has been saved.
func (s *Series) Add(i int, stage float64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if at, found := slices.BinarySearch(s.stages[i], stage); !found {
		s.stages[i] = slices.Insert(s.stages[i], at, stage)
	}
}

// Latest returns the last stage up to a limit that has a piece, or 0.
func (s *Series) Latest(i int, limit float64) float64 {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, stage := range slices.Backward(s.stages[i]) {
		if stage <= limit {
			return stage
		}
	}
	return 0
}

// Drop removes the pieces of the stages before one.
func (s *Series) Drop(i int, stage float64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for len(s.stages[i]) > 0 && s.stages[i][0] < stage {
		s.Remove(s.Name(i, s.stages[i][0]))
		s.stages[i] = s.stages[i][1:]
	}
}
