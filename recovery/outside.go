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

const unknownLack = "much of the residual may be noise, or missing strings on three or more qubits. Energies barely show long strings, " +
	"so the relative error may be far too low; the coefficients' own errors hold"

// candidate is a string outside the family, and its squared overlap with the residual in units of chance.
type candidate struct {
	term   hamiltonian.Term
	weight float64
}

// lack is what the residual tells of the strings outside a family.
type lack struct {
	ratio   float64    // Of their norm to that of the residual.
	shares  [3]float64 // Of the residual, by the number of qubits.
	warning string     // Names those that stand out.
	unknown bool       // Much of the residual may be noise or longer strings, whose norm it does not show.
}

// outside looks for what a Pauli family lacks. A string on w qubits shows in the residual with
// only 3^(−w) of its squared norm. So this finds the share of the residual that the strings
// on 0, 1 and 2 qubits explain, and takes the rest to be on 3, or on a few more if the family has such strings itself.
func (p pauliStrings[T]) outside(ctx context.Context, xs linalg.Matrix[T], residual []T, spare int) (l lack, err error) {
	length := vec.Norm(residual)
	if length == 0 || spare < 2 || p.qubits > searchedQubits {
		return lack{ratio: 3, unknown: length > 0 && p.qubits > 3}, nil
	}
	// Row 0 stands for the identity, so that one product gives every overlap.
	signals := linalg.New[float64](1+3*p.qubits, len(residual))
	err = eachState(ctx, xs, func(i int, bloch []float64) {
		signals.Col(i)[0] = 1
		vec.Scale(math.Sqrt(3), bloch, signals.Col(i)[1:])
	})
	var overlaps []linalg.Matrix[float64]
	for _, part := range []func(T) float64{num.Real[T], num.Imag[T]} {
		if err != nil || !slices.ContainsFunc(residual, func(value T) bool { return part(value) != 0 }) {
			continue
		}
		weighted := signals.Clone()
		for i, value := range residual {
			vec.ScaleReal(part(value)/length, weighted.Col(i))
		}
		weighted, err = linalg.Mul(weighted, signals.T())
		overlaps = append(overlaps, weighted)
	}
	if err != nil {
		return l, err
	}
	shares, suspects := p.shares(overlaps, spare)
	top, left, square := min(3, p.qubits), 1.0, 0.0
	for w, share := range shares[:top] {
		share = min(left, max(0, share))
		left, square = left-share, square+share*math.Pow(3, float64(w))
	}
	// The strings are so many that chance alone can seem to explain much.
	singles := 3 * float64(p.qubits)
	isClear := func(share, strings float64) bool { return share > max(0.5, 2.75*math.Sqrt(2*strings)/float64(spare)) }
	isExplained := isClear(shares[0]+shares[1], 2*singles) || isClear(shares[0]+shares[1]+shares[2], singles*singles/2)
	l = lack{shares: shares, warning: suggest(suspects), unknown: !isExplained && p.qubits > 3}
	for _, term := range p.terms {
		if left > 0.5 {
			top = max(top, min(len(term.Qubits)+1, 5, p.qubits))
		}
	}
	l.ratio = math.Sqrt(square + left*math.Pow(3, float64(top)))
	return l, nil
}

// shares returns the part of the residual that the strings on each number of qubits explain, and those that stand out.
func (p pauliStrings[T]) shares(overlaps []linalg.Matrix[float64], spare int) (shares [3]float64, suspects []candidate) {
	inside := map[[2]int]bool{}
	for _, term := range p.terms {
		if weight := len(term.Qubits); weight <= 2 {
			var rows [2]int
			for i, q := range term.Qubits {
				rows[2-weight+i] = 1 + 3*q + int(term.Paulis[i]-'X')
			}
			inside[rows] = true
		}
	}
	size := overlaps[0].Rows()
	// Chance overlaps have up to 3.3 times the variance of a normal one, where strings share both qubits with the residual.
	threshold := 3.3 * (2*math.Log(float64(size*size)) + 6)
	for second := range size {
		for first := range max(1, 1+(second-1)/3*3) { // The rows of earlier qubits.
			if inside[[2]int{first, second}] {
				continue
			}
			var square float64
			for _, overlap := range overlaps {
				square += overlap.At(first, second) * overlap.At(first, second)
			}
			shares[min(1, first)+min(1, second)] += (square - 1) / float64(spare-1)
			if square > threshold {
				suspects = append(suspects, candidate{termOfRows(first, second), square})
			}
		}
	}
	return shares, suspects
}

func termOfRows(rows ...int) (term hamiltonian.Term) {
	for _, row := range rows {
		if row > 0 {
			term.Paulis, term.Qubits = term.Paulis+string(rune('X'+(row-1)%3)), append(term.Qubits, (row-1)/3)
		}
	}
	return term
}

func suggest(suspects []candidate) string {
	if len(suspects) == 0 {
		return ""
	}
	slices.SortFunc(suspects, func(a, b candidate) int { return cmp.Compare(b.weight, a.weight) })
	var labels []string
	for _, suspect := range suspects[:min(5, len(suspects))] {
		labels = append(labels, labelOf(suspect.term))
	}
	return fmt.Sprintf("the answers point to strings that the family lacks, most clearly %s; add them, and fit the same answers again", strings.Join(labels, ", "))
}

// loudStrings returns the strings outside the family that are worth fitting too. Those on fewer
// qubits than the family's own disturb its coefficients out of proportion to their norm.
func (p pauliStrings[T]) loudStrings(l lack, spare int) (loud []hamiltonian.Term) {
	const noticeable = 0.15
	inside := map[string]bool{}
	for k := range p.terms {
		inside[p.label(k)] = true
	}
	for row := range 1 + 3*p.qubits {
		if term := termOfRows(row); l.shares[min(1, row)] > noticeable && !inside[labelOf(term)] {
			loud = append(loud, term)
		}
	}
	if 2*len(loud) > spare-soundSpare {
		return nil
	}
	return loud
}

// refitBeside improves a result by fitting more strings, which it then counts as error.
func (p *Plan[T]) refitBeside(ctx context.Context, r *Result[T], terms []hamiltonian.Term) error {
	family, err := Pauli[T](p.family.qubits, terms...)
	if err != nil {
		return err
	}
	wider, err := p.WithFamily(family)
	if err != nil {
		return nil //nolint:nilerr // It does not fit in memory, and the first fit stands.
	}
	whole, err := wider.Solve(ctx, r.Answers)
	if err != nil {
		return err
	}
	d := p.family.size
	dropped, doubt := vec.Norm(whole.Coefficients[d:])/whole.norm, vec.Norm(whole.Errors[d:])/whole.norm
	r.Coefficients, r.Errors, r.norm = whole.Coefficients[:d], whole.Errors[:d], whole.norm
	if r.Reliable && !whole.Reliable {
		r.Reliable, r.Warnings = false, append(r.Warnings, unknownLack)
	}
	r.LeastError = math.Sqrt(whole.LeastError*whole.LeastError + max(0, dropped*dropped-doubt*doubt))
	r.RelativeError = math.Hypot(r.LeastError, vec.Norm(r.Errors)/r.norm)
	return nil
}
