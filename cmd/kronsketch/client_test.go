package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/launch"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestClientsGetProgressAsLines(t *testing.T) {
	args := strings.Fields("partition --model tfim --sites 6 --backend vector")
	for setting, wantsLines := range map[string]bool{"lines": true, "": false} {
		t.Setenv("KRONSKETCH_PROGRESS", setting)
		_, _, messages := invoke(t.Context(), "", args...)
		hasLines := regexp.MustCompile(`(?m)^progress: [01]\.\d{3}$`).MatchString(messages)
		if hasLines != wantsLines {
			t.Errorf("with the setting %q, standard error has %q", setting, messages)
		}
	}
}

// diagonalMeter answers the queries of --ask for a diagonal matrix. It is both standard error and standard input.
type diagonalMeter struct {
	bytes.Buffer // It holds the answers that have not been read.
	diagonal     []complex128
	asked        int
}

func (m *diagonalMeter) Write(line []byte) (int, error) {
	text, isQuery := bytes.CutPrefix(line, []byte("query: "))
	if !isQuery {
		return len(line), nil
	}
	var query struct{ X, Y []float64 }
	if err := json.Unmarshal(text, &query); err != nil {
		return 0, err
	}
	var answer complex128
	for i, entry := range m.diagonal {
		answer += complex(query.Y[i]*query.X[i], 0) * entry
	}
	m.asked++
	_, err := fmt.Fprintln(&m.Buffer, answer)
	return len(line), err
}

func TestClientsAreAskedEachQueryOnce(t *testing.T) {
	for _, diagonal := range [][]complex128{{1.5, -2, 0.25}, {1.5, -2i, 0.25 + 1i}} {
		meter := &diagonalMeter{diagonal: diagonal}
		var out bytes.Buffer
		args := strings.Fields("recover --ask --family diagonal --size 3 --queries 20 --format json")
		code := launch.Run(t.Context(), dispatch, args, &cli.Console{In: meter, Out: &out, Err: meter})
		if code != cli.ExitDone || meter.asked != 20 {
			t.Fatalf("the exit code is %d after %d queries", code, meter.asked)
		}
		var fit recover.Document
		check.OK(t, json.Unmarshal(out.Bytes(), &fit))
		for i, entry := range diagonal {
			check.Near(t, "a real part", fit.Coefficients[i], real(entry), 1e-12)
			check.Near(t, "an imaginary part", fit.Imaginary[i], imag(entry), 1e-12)
		}
	}
}

func TestClientsMayGiveAMatrix(t *testing.T) {
	// This is Z⊗I + 2·I⊗Y.
	const matrix = "1,-2j,0,0\n2j,1,0,0\n0,0,-1,-2j\n0,0,2j,-1\n"
	for order, observable := range map[string]string{"left": "y=Y1", "right": "y=Y0"} {
		got := partitionOf(t, matrix, "--matrix", "-", "--qubit-order", order, "--observable", observable).Results[0]
		check.Near(t, "ln Z", got.LogZ, math.Log(4*math.Cosh(1)*math.Cosh(2)), 1e-14)
		check.Near(t, "⟨Y⟩", got.Observables["y"].Value, -math.Tanh(2), 1e-14)
	}
}

func TestClientsHearOfBadInput(t *testing.T) {
	const ask = "recover --ask --family diagonal --size 2"
	for _, c := range []struct{ args, input, phrase string }{
		{ask, "1\n", "query 1: standard input has ended"},
		{ask, "1,5\n", `"1,5" is not a number`},
		{ask, "nan\n", "finite"},
		{ask + " --matrix -", "", "give one of"},
		{"partition --matrix -", "1,0,0\n0,1,0\n0,0,1\n", "3×3"},
		{"partition --matrix -", "1,2\n0,1\n", "not Hermitian"},
		{"partition --matrix --model tfim --sites 2", "", "needs a file"},
	} {
		code, _, message := invoke(t.Context(), c.input, strings.Fields(c.args)...)
		if code != cli.ExitBadInput || !strings.Contains(message, c.phrase) {
			t.Errorf("%s: the exit code is %d, with %q", c.args, code, message)
		}
	}
}
