package mpobuild_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/mpobuild"
	"github.com/kronsketch/kronsketch/linalg"
)

// The product Z₀·Z₂ takes one channel beside the two that every bond has.
func Example() {
	one := []linalg.Entry[float64]{{Row: 0, Col: 0, Value: 1}, {Row: 1, Col: 1, Value: 1}}
	z := []linalg.Entry[float64]{{Row: 0, Col: 0, Value: 1}, {Row: 1, Col: 1, Value: -1}}
	chain := mpobuild.Chain{Dims: []int{2, 2, 2}, Alphabet: func(int) [][]linalg.Entry[float64] { return [][]linalg.Entry[float64]{one, z} }}
	term := mpobuild.Term[float64]{Weight: 1, Factors: []mpobuild.Factor{{Site: 0, Letter: 1}, {Site: 2, Letter: 1}}}
	fmt.Println(check.Must(mpobuild.Build([]mpobuild.Term[float64]{term}, chain)).BondDims())
	// Output: [3 3]
}
