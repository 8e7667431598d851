package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/launch"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestMain(m *testing.M) {
	testscript.Main(check.Suite{M: m}, map[string]func(){"kronsketch": main, "hoarder": hoard})
}

// hoard is a program whose command takes memory that nothing has foreseen.
func hoard() {
	command := func(context.Context, []string, *cli.Console) error {
		var kept [][]byte
		for range 64 {
			kept = append(kept, make([]byte, 16<<20))
		}
		runtime.KeepAlive(kept)
		return nil
	}
	launch.Main(command, nil, false)
}

func TestScripts(t *testing.T) {
	// A script starts with an empty environment, and would otherwise always get the widest kernels.
	keepKernels := func(env *testscript.Env) error {
		env.Setenv("GODEBUG", os.Getenv("GODEBUG"))
		return nil
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"), RequireExplicitExec: true, Setup: keepKernels,
	})
}

func invoke(ctx context.Context, input string, args ...string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	code = launch.Run(ctx, dispatch, args, &cli.Console{In: strings.NewReader(input), Out: &out, Err: &errs})
	return code, out.String(), errs.String()
}

func partitionOf(t *testing.T, input string, args ...string) partition.Document {
	t.Helper()
	return documentOf[partition.Document](t, input, append([]string{"partition"}, args...)...)
}

func TestObservableSeesQubitOrder(t *testing.T) {
	for _, backend := range []string{"exact", "vector"} {
		for order, want := range map[string]float64{"right": -0.761594156, "left": -math.Tanh(2)} {
			got := partitionOf(t, "[('IZ',1),('ZI',2)]", "-", "--backend", backend, "--qubit-order", order, "--observable", "z0=Z0")
			check.Near(t, "⟨Z₀⟩", got.Results[0].Observables["z0"].Value, want, 1e-9)
		}
	}
}

func TestBadInputExitsWith2(t *testing.T) {
	const ring = "--model tfim --sites 4 "
	for args, phrase := range map[string]string{
		"":                                  "no Hamiltonian",
		"--frobnicate":                      "unknown flag",
		"missing.txt":                       "cannot read missing.txt",
		"testdata":                          "directory",
		"a b":                               "cannot both",
		"- --sites 4":                       "one or the other",
		"-":                                 "standard input: line 2",
		"--model potts --sites 4":           "potts",
		"--model tfim":                      "give one of",
		"--model tfim --sites 0":            "--sites",
		"--model tfim --sites four":         "integer",
		"--model tfim --lattice square":     "go together",
		"--model tfim --lattice x --size 2": "--size",
		"--model tfim --lattice cubic --size 2x2":    "cubic",
		"--model heisenberg --bonds x --j2 1":        "does not apply",
		"--model tfim --sites 60 --backend vector":   "memory",
		ring + "--lattice square --size 2x2":         "give one of",
		ring + "--j2 1":                              "belongs to",
		ring + "--field nan":                         "finite",
		ring + "--boundary cylinder":                 "cylinder",
		ring + "--qubits 3":                          "fewer",
		ring + "--qubit-order up":                    "left or right",
		ring + "--beta -1":                           "at least 0",
		ring + "--beta inf":                          "finite",
		ring + "--beta 1,":                           "--beta",
		ring + "--beta 1:2":                          "FROM:TO:COUNT",
		ring + "--beta 1:2:0.1":                      "not in a step",
		ring + "--beta 1:2:99999999999":              "number of values",
		ring + "--beta log:0:1:5":                    "cannot include 0",
		ring + "--beta 1 --temperature 1":            "not both",
		ring + "--temperature 0":                     "above 0",
		ring + "--probes 0":                          "at least 2",
		ring + "--probes 1":                          "at least 2",
		ring + "--audit -1":                          "0 or more",
		ring + "--tol 0":                             "positive",
		ring + "--max-probes 100":                    "--tol",
		ring + "--max-bond 1":                        "max-bond",
		ring + "--backend mps --sketch gaussian":     "Khatri–Rao",
		"--model tfim --sites 100 --memory 1MB":      "memory",
		ring + "--memory lots":                       "2GiB",
		ring + "--format xml":                        "xml",
		ring + "--seed -1":                           "integer",
		ring + "--threads -2":                        "--threads",
		ring + "--observable Z0":                     "zz=Z0 Z1",
		ring + "--observable a=Z9":                   "qubit 9",
		ring + "--observable a=W0":                   "W0",
		ring + "--observable =Z0":                    "needs a name",
		ring + "--observable a=Z0 --observable a=Z1": "rename",
		ring + "--plot x.jpg":                        ".png",
		ring + "--plot nowhere/x.png":                "cannot write",
		ring + "--plot x.png --beta 0":               "finite temperature",
	} {
		code, stdout, stderr := invoke(t.Context(), "Z0\n0.5 Q1", append([]string{"partition"}, strings.Fields(args)...)...)
		if code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, phrase) {
			t.Errorf("%q: exit %d, output %q, message %q; want %q", args, code, stdout, stderr, phrase)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestOtherExitCodes(t *testing.T) {
	args := strings.Fields("partition --model tfim --sites 4")
	console := &cli.Console{Out: fullDisk{}, Err: io.Discard}
	if code := launch.Run(t.Context(), dispatch, args, console); code != cli.ExitFailed {
		t.Errorf("a failed write gave exit %d", code)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	args = strings.Fields("partition --model tfim --sites 14")
	if code, stdout, _ := invoke(ctx, "", args...); code != cli.ExitInterrupted || stdout != "" {
		t.Errorf("an interrupt gave exit %d and %q", code, stdout)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const name = `@SUM(<b>&"x",1)`
	picture := filepath.Join(t.TempDir(), "plot.svg")
	_, stdout, _ := invoke(t.Context(), "Z0", "partition", "-", "--format", "csv", "--beta", "1,2", "--plot", picture,
		"--observable", name+"=Z0", "--observable", "energy=Z0")
	rows := check.Must(csv.NewReader(strings.NewReader(stdout)).ReadAll())
	if want := []string{"'" + name, "'" + name + "_error", "observable_energy"}; !slices.Equal(rows[0][12:15], want) {
		t.Errorf("headings %q", rows[0])
	}
	check.Near(t, "⟨Z₀⟩", check.Must(strconv.ParseFloat(rows[1][12], 64)), -math.Tanh(1), 1e-15)

	var drawing struct {
		Texts  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	check.OK(t, xml.Unmarshal(check.Must(os.ReadFile(picture)), &drawing))
	if !slices.Contains(append(drawing.Texts, drawing.Turned...), name) {
		t.Errorf("the SVG's texts are %q", drawing)
	}
}

func TestDryRun(t *testing.T) {
	chain := check.Size("--sites 40 --boundary open --beta 0.1", "--sites 100")
	for flags, backend := range map[string]string{
		"--sites 6":                      "exact",
		"--sites 19":                     "lanczos",
		"--sites 19 --sketch khatri-rao": "vector",
		chain:                            "mpo",
		chain + " --sketch khatri-rao":   "mps",
	} {
		d := documentOf[partition.Forecast](t, "", strings.Fields("partition --model tfim --dry-run "+flags)...)
		if d.Backend != backend || d.Memory <= 0 || d.Disk != 0 || !(d.Seconds > 0) || (backend == "vector" && d.Memory < 64*8<<19) {
			t.Errorf("%s: %+v", flags, d)
		}
	}
}
