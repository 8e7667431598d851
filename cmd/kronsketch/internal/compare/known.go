package compare

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// parseKnown returns the rising β, each with its ln Z if those are given.
func parseKnown(betaList, logZList string) ([]trials.Known, error) {
	const mostPanels = 12
	betas, err := cli.ParseGrid(betaList)
	if err != nil {
		return nil, cli.Usagef("--beta: %w", err)
	}
	if len(betas) > mostPanels || slices.Contains(betas, 0) {
		return nil, cli.Usagef("--beta takes up to %d values, each above 0", mostPanels)
	}
	logZ, ok := parseLogZ(logZList, len(betas))
	if !ok {
		return nil, cli.Usagef("--log-z needs a finite number for each of the %d values of --beta, "+
			"with commas between", len(betas))
	}
	var known []trials.Known
	for i, beta := range betas {
		if slices.Contains(betas[:i], beta) {
			return nil, cli.Usagef("--beta lists %v twice", beta)
		}
		known = append(known, trials.Known{Beta: beta, LogZ: logZ[i]})
	}
	slices.SortFunc(known, func(a, b trials.Known) int { return cmp.Compare(a.Beta, b.Beta) })
	return known, nil
}

// parseLogZ reads count finite numbers of either sign, with commas between. An empty list gives zeros.
func parseLogZ(list string, count int) (values []float64, ok bool) {
	if list == "" {
		return make([]float64, count), true
	}
	for text := range strings.SplitSeq(list, ",") {
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || !num.Finite(value) {
			return nil, false
		}
		values = append(values, value)
	}
	return values, len(values) == count
}

func coldest(known []trials.Known) float64 { return known[len(known)-1].Beta }

// dropConstant takes the constant term out of the given ln Z, and refuses a value that it cannot have.
func dropConstant(h traceless.Sum, known []trials.Known) error {
	for i, k := range known {
		// By convexity a traceless H has at least the Z of β = 0, and no eigenvalue lies below −Bound.
		least := h.Space.LogStates() - k.Beta*h.Constant
		most := least + k.Beta*h.Bound
		slack := 1e-3 * (1 + math.Abs(k.LogZ)) // The user may have copied only a few digits.
		if k.LogZ < least-slack || k.LogZ > most+slack {
			return cli.Usagef("--log-z %v cannot be right: at β = %v, ln Z lies from %.6g to %.6g",
				k.LogZ, k.Beta, least, most)
		}
		known[i].LogZ = math.FMA(k.Beta, h.Constant, k.LogZ)
	}
	return nil
}

// evaluateClosedForm fills in ln Z.
func evaluateClosedForm(form system.ClosedForm, known []trials.Known) error {
	for i, k := range known {
		logZ, rest, err := form.LogZ(k.Beta)
		if err != nil {
			return err
		}
		known[i] = trials.Known{Beta: k.Beta, LogZ: logZ, Rest: rest}
	}
	return nil
}

// diagonalise fills in ln Z from the spectrum.
func diagonalise(ctx context.Context, h traceless.Sum, known []trials.Known) error {
	betas := make([]float64, len(known))
	for i, k := range known {
		betas[i] = k.Beta
	}
	withoutConstant, err := h.Pauli()
	if err != nil {
		return err
	}
	result, err := thermal.Compute(ctx, withoutConstant, betas, thermal.Options{Backend: thermal.Exact})
	if errors.Is(err, thermal.ErrInvalidInput) {
		return cli.Usagef("the model is too large to diagonalise, so the right answer is not known; " +
			"give it with --log-z, or take a smaller model")
	}
	if err != nil {
		return err
	}
	for i, point := range result.Points {
		known[i].LogZ = point.LogZ.Value
	}
	return nil
}
