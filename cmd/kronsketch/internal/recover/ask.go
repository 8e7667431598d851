package recover

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

var errComplexAnswer = errors.New("the answer to a real query is complex")

// question is a query in JSON. For Pauli strings, each vector lists the two amplitudes of one qubit after another.
type question struct {
	X          []float64 `json:"x"`
	Y          []float64 `json:"y"`
	XImaginary []float64 `json:"x_imag,omitempty"`
	YImaginary []float64 `json:"y_imag,omitempty"`
}

// converse runs --ask. It works in real numbers for as long as the answers allow it.
func (j *job) converse(ctx context.Context) error {
	in, err := j.console.Open("-")
	if err != nil {
		return err
	}
	j.lines = bufio.NewScanner(in.Reader)
	err = j.drawQueries(ctx)
	if !errors.Is(err, errComplexAnswer) {
		return err
	}
	// The same real base gives the same queries, so the answers so far stay good.
	j.base = sketches.Kind{Base: j.base}.ResolvedBase(false)
	j.complexQueries = true
	j.family.close()
	j.family.matrices = nil
	j.warnings = nil
	return j.drawQueries(ctx)
}

func askAndFit[T linalg.Scalar](
	ctx context.Context, j *job, family recovery.Family[T], opts recovery.Options[T],
) (recovery.Result[T], error) {
	show, remove := j.console.Progress("recover")
	defer remove()
	const usualQueries = 4                                      // This is the default for each parameter.
	expected := cmp.Or(opts.Queries, usualQueries*family.Len()) // An adaptive run may take fewer or more.
	ask := func(_ context.Context, query recovery.Query[T]) (T, error) {
		if show != nil {
			show(float64(query.Index) / float64(expected))
		}
		if query.Index == len(j.answers) {
			var q question
			q.X, q.XImaginary = splitParts(query.X)
			q.Y, q.YImaginary = splitParts(query.Y)
			if err := j.ask(q); err != nil {
				return 0, err
			}
		}
		answer := j.answers[query.Index]
		if imag(answer) != 0 && !num.IsComplex[T]() {
			return 0, errComplexAnswer
		}
		return num.FromParts[T](real(answer), imag(answer)), nil
	}
	return recovery.Recover(ctx, ask, family, opts)
}

// ask writes a question, and adds its answer to the others.
func (j *job) ask(q question) error {
	text, err := json.Marshal(q)
	if err != nil {
		return err
	}
	j.console.Say("query", string(text))
	hasLine := j.lines.Scan()
	if !hasLine {
		return cmp.Or(j.lines.Err(), errors.New("standard input has ended before its answer"))
	}
	line := strings.TrimSpace(j.lines.Text())
	answer, err := strconv.ParseComplex(strings.Replace(line, "j", "i", 1), 128)
	if err != nil {
		return fmt.Errorf("the answer %.40q is not a number such as 1.5 or 1+2j", line)
	}
	j.answers = append(j.answers, answer)
	return nil
}

// splitParts returns the real and the imaginary parts of a vector's factors. The latter are nil if they are all 0.
func splitParts[T linalg.Scalar](factors kron.Vector[T]) (reals, imaginaries []float64) {
	for _, value := range slices.Concat(factors...) {
		reals = append(reals, num.Real(value))
		imaginaries = append(imaginaries, num.Imag(value))
	}
	isComplex := slices.ContainsFunc(imaginaries, func(part float64) bool { return part != 0 })
	if !isComplex {
		return reals, nil
	}
	return reals, imaginaries
}
