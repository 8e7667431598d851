package system

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// load reads a system from a command line. The help goes to out.
func load(line string, out io.Writer) (System, error) {
	command := cli.NewFlags("test", "")
	flags := AddFlags(command)
	if err := command.Parse(strings.Fields(line), out); err != nil {
		return System{}, err
	}
	return flags.Load(&cli.Console{})
}

func Example() {
	command := cli.NewFlags("example", "")
	flags := AddFlags(command)
	if err := command.Parse([]string{"--model", "tfim", "--sites", "8"}, io.Discard); err != nil {
		fmt.Println(err)
	}
	s, err := flags.Load(&cli.Console{})
	fmt.Println(s.Description, s.sum.Qubits(), err)
	// Output: Transverse-field Ising model, periodic chain, J = 1, h = 1 8 <nil>
}

func TestANewModelNeedsOnlyItsEntry(t *testing.T) {
	tilt := parameter{flag: "tilt", help: "the tilt `T` of " + modelsMark, fallback: 3}
	before := models
	t.Cleanup(func() { models = before })
	models = append(slices.Clone(models), model{
		name:       "toy",
		title:      "Toy",
		formula:    "T·h Z0",
		parameters: []parameter{field, tilt},
		defaults:   parameterValues{field: 2},
		build: func(_ graph, values parameterValues, _ []float64) (Operator, error) {
			sum, _, err := hamiltonian.Read(
				strings.NewReader(fmt.Sprint(values[tilt]*values[field], " Z0")), hamiltonian.ReadOptions{})
			return ofSum(sum, err)
		},
	})

	for line, want := range map[string]string{"": "6 Z0", "--tilt 5": "10 Z0", "--field 4": "12 Z0"} {
		s := check.Must(load("--model toy --sites 1 "+line, io.Discard))
		if got := s.sum.String(); got != want {
			t.Errorf("%q gave %q, want %q", line, got, want)
		}
	}
	for line, want := range map[string]string{
		"--model tfim --sites 4 --tilt 1":    "--tilt belongs to --model toy",
		"--model toy --sites 4 --coupling 1": "--coupling belongs to --model tfim, heisenberg, t-j or kitaev",
		"--model potts":                      "use tfim, heisenberg, hubbard, t-j, kitaev or toy",
		"--model toy --sites 4 --tilt nan":   "and --tilt must be finite",
		"H.txt --tilt 1":                     "--tilt describes a model",
	} {
		if _, err := load(line, io.Discard); !cli.IsBadInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", line, err, want)
		}
	}
	var help strings.Builder
	_, _ = load("--help", &help) // The help is checked below.
	unwrapped := strings.Join(strings.Fields(help.String()), " ")
	for _, want := range []string{"toy: T·h Z0", "T of toy (default 3)", "(default 1 for tfim, 2 for toy, else 0)"} {
		if !strings.Contains(unwrapped, want) {
			t.Errorf("the help lacks %q:\n%s", want, &help)
		}
	}
}

func TestClosedFormsMatchDiagonalisation(t *testing.T) {
	const beta = 0.7
	for line, want := range map[string]bool{
		"--model tfim --sites 5 --coupling 2 --field -3":    true,
		"--model tfim --sites 5 --boundary open --qubits 5": true,
		"--model tfim --sites 5 --qubits 6":                 false,
		"--model tfim --sites 5 --coupling -1":              false,
		"--model tfim --sites 5 --coupling 1e7":             false,
		"--model tfim --sites 2":                            false,
		"--model tfim --lattice ladder --size 3":            false,
		"--model heisenberg --sites 5":                      false,
	} {
		s := check.Must(load(line, io.Discard))
		found := beta < s.ClosedForm.Reach
		if found != want {
			t.Errorf("%s has a closed form: %v", line, found)
		}
		if !found {
			continue
		}
		logZ, _, err := s.ClosedForm.LogZ(beta)
		check.OK(t, err)
		exact := check.Must(thermal.Compute(t.Context(), s.sum, []float64{beta}, thermal.Options{Backend: thermal.Exact}))
		check.Near(t, line, logZ, exact.Points[0].LogZ.Value, 1e-12)
	}
}
