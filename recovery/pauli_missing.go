package recovery

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// Beyond this many qubits, the pairs are too many to look through.
const searchedQubits = 2000

const unexplainedWarning = "much of the residual may be noise, or missing strings on three or more qubits. " +
	"Energies barely show long strings, so the relative error may be far too low; the coefficients' own errors hold"

// weightShares holds the shares of the squared residual that the strings of weight 0, 1 and 2 explain.
// The weight of a string is the number of qubits that it acts on.
type weightShares [3]float64

// missingPart is what the residual tells of the strings outside a family.
type missingPart struct {
	normRatio   float64 // This is their norm over that of the residual.
	shares      weightShares
	warning     string // This names those that stand out.
	unexplained bool   // Much of the residual may be noise or longer strings, whose norm it does not show.
}

// candidate is a string outside the family that stands out in the residual.
type candidate struct {
	term           hamiltonian.Term
	squaredOverlap float64 // Chance alone gives about 1.
}

// findMissing looks for what a Pauli family lacks, given the queried states and the residual of their energies.
func (p pauliStrings[T]) findMissing(
	ctx context.Context, xs linalg.Matrix[T], residual []T, spare int,
) (missingPart, error) {
	length := vec.Norm(residual)
	if length == 0 || spare < 2 || p.qubits > searchedQubits {
		const ratioOfWeightTwo = 3 // Without a search, what is missing is taken to be on two qubits.
		return missingPart{normRatio: ratioOfWeightTwo, unexplained: length > 0 && p.qubits > 3}, nil
	}
	overlaps, err := p.residualOverlaps(ctx, xs, residual, length)
	if err != nil {
		return missingPart{}, err
	}
	shares, candidates := p.explainedShares(overlaps, spare)
	return missingPart{
		normRatio:   p.normRatio(shares),
		shares:      shares,
		warning:     suggest(candidates),
		unexplained: p.qubits > 3 && !p.explainsClearly(shares, spare),
	}, nil
}

// A signal is the expectation of a string of weight 0 or 1, scaled to the mean square 1. Row 0 of the
// signals is the identity, and X, Y and Z of each qubit follow. A product of two is a string of weight up to 2.
func (p pauliStrings[T]) signalRows() int { return 1 + 3*p.qubits }

// termOfRows returns the string that is the product of some signals.
func termOfRows(rows ...int) (term hamiltonian.Term) {
	for _, row := range rows {
		if row > 0 {
			term.Paulis += string(rune('X' + (row-1)%3))
			term.Qubits = append(term.Qubits, (row-1)/3)
		}
	}
	return term
}

// weightOfRow returns the weight of a signal's string.
func weightOfRow(row int) int { return min(1, row) }

// residualOverlaps returns the overlap of each product of two signals with the residual over its length:
// a matrix for the residual's real part and one for its imaginary part, unless that part is zero.
func (p pauliStrings[T]) residualOverlaps(
	ctx context.Context, xs linalg.Matrix[T], residual []T, length float64,
) ([]linalg.Matrix[float64], error) {
	signals := linalg.New[float64](p.signalRows(), len(residual))
	err := eachState(ctx, xs, func(i int, bloch []float64) {
		signals.Col(i)[0] = 1
		vec.Scale(math.Sqrt(3), bloch, signals.Col(i)[1:])
	})
	if err != nil {
		return nil, err
	}
	var overlaps []linalg.Matrix[float64]
	for _, part := range []func(T) float64{num.Real[T], num.Imag[T]} {
		if !slices.ContainsFunc(residual, func(value T) bool { return part(value) != 0 }) {
			continue
		}
		weighted := signals.Clone()
		for i, value := range residual {
			vec.ScaleReal(part(value)/length, weighted.Col(i))
		}
		overlap, err := linalg.Mul(weighted, signals.T())
		if err != nil {
			return nil, err
		}
		overlaps = append(overlaps, overlap)
	}
	return overlaps, nil
}

// explainedShares returns what the strings outside the family explain, and those that stand out.
// A string that makes up the share s of the residual has a squared overlap of about 1 + s·(spare − 1).
func (p pauliStrings[T]) explainedShares(
	overlaps []linalg.Matrix[float64], spare int,
) (shares weightShares, candidates []candidate) {
	// The largest of n squared normal numbers is about 2·ln n, and the margin above that is a heuristic.
	// Chance overlaps have up to 3.3 times the variance of a normal one, where strings share both qubits
	// with the residual: a signal's fourth moment is 9/5, and (9/5)² is 3.24.
	const margin, varianceFactor = 6, 3.3
	rows := p.signalRows()
	threshold := varianceFactor * (2*math.Log(float64(rows*rows)) + margin)
	inFamily := p.rowPairs()
	for second := range rows {
		earlierQubits := max(0, second-1) / 3
		for first := range 1 + 3*earlierQubits {
			if inFamily[[2]int{first, second}] {
				continue
			}
			var square float64
			for _, overlap := range overlaps {
				square += overlap.At(first, second) * overlap.At(first, second)
			}
			shares[weightOfRow(first)+weightOfRow(second)] += (square - 1) / float64(spare-1)
			if square > threshold {
				candidates = append(candidates, candidate{termOfRows(first, second), square})
			}
		}
	}
	return shares, candidates
}

// rowPairs returns the family's strings of weight up to 2, each as two signals in rising order.
func (p pauliStrings[T]) rowPairs() map[[2]int]bool {
	pairs := map[[2]int]bool{}
	for _, term := range p.terms {
		weight := len(term.Qubits)
		if weight > 2 {
			continue
		}
		var rows [2]int
		for i, qubit := range term.Qubits {
			rows[2-weight+i] = 1 + blochIndex(qubit, term.Paulis[i])
		}
		pairs[rows] = true
	}
	return pairs
}

// normRatio returns the norm of the missing strings over that of the residual.
//
// Each component of a uniform Bloch vector has the mean square 1/3. So a string of weight w shows in
// the residual with 3^(−w) of its squared norm, and its share counts 3^w times. As a heuristic, what
// is unexplained gets the weight 3, or up to 5 if it is most of the residual and the family has long strings.
func (p pauliStrings[T]) normRatio(shares weightShares) float64 {
	const mostWeight = 5
	restWeight := min(len(shares), p.qubits)
	rest := 1.0
	var square float64
	for weight, share := range shares[:restWeight] {
		share = min(rest, max(0, share))
		rest -= share
		square += share * math.Pow(3, float64(weight))
	}
	if rest > 0.5 {
		for _, term := range p.terms {
			restWeight = max(restWeight, min(len(term.Qubits)+1, mostWeight, p.qubits))
		}
	}
	return math.Sqrt(square + rest*math.Pow(3, float64(restWeight)))
}

// explainsClearly reports whether short strings explain over half the residual, and more than chance would.
// The squares of n normal overlaps have a sum with the deviation √(2·n), which is a share of √(2·n)/spare.
// How many deviations to ask for, and how many strings to count, is a heuristic.
func (p pauliStrings[T]) explainsClearly(shares weightShares, spare int) bool {
	const deviations = 2.75
	isClear := func(share, count float64) bool {
		return share > max(0.5, deviations*math.Sqrt(2*count)/float64(spare))
	}
	singles := 3 * float64(p.qubits)
	upToWeightOne := shares[0] + shares[1]
	return isClear(upToWeightOne, 2*singles) || isClear(upToWeightOne+shares[2], singles*singles/2)
}

// suggest returns a warning that names the most significant candidates, if there are any.
func suggest(candidates []candidate) string {
	const mostNamed = 5
	if len(candidates) == 0 {
		return ""
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.squaredOverlap, a.squaredOverlap) })
	var labels []string
	for _, s := range candidates[:min(mostNamed, len(candidates))] {
		labels = append(labels, labelOf(s.term))
	}
	return fmt.Sprintf("the answers point to strings that the family lacks, most clearly %s; "+
		"add them, and fit the same answers again", strings.Join(labels, ", "))
}
