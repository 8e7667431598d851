package main

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

func TestAnIsingChainHasItsKnownCorrelations(t *testing.T) {
	const sites = 7
	for _, backend := range []string{"exact", "lanczos", "mpo"} {
		args := strings.Fields("--model tfim --field 0 --sites 7 --boundary open --beta 0,0.8 --correlations --backend " + backend)
		rows := csvOf(t, "", append([]string{"partition"}, args...)...)
		for at, p := range partitionOf(t, "", args...).Results {
			pair := func(i, j int) float64 { return math.Pow(math.Tanh(p.Beta), math.Abs(float64(i-j))) / 4 }
			for k, factor := range p.StructureFactor {
				var want float64
				for i := range sites * sites {
					want += math.Cos(factor.Q[0]*float64(i/sites-i%sites)) * pair(i/sites, i%sites) / sites
				}
				check.Near(t, backend+": q", factor.Q[0], 2*math.Pi*float64(k)/sites, 1e-14)
				check.Near(t, backend+": S(q)", factor.Value, want, 4*factor.Error+1e-14)
				check.AtMost(t, backend+": its error", factor.Error, 1e-5)
			}
			check.Near(t, backend+": the wave vectors", float64(len(p.StructureFactor)), sites, 0)
			check.Near(t, backend+": a pair", p.Correlations.Value[5][2], pair(5, 2), 4*p.Correlations.Error[5][2]+1e-15)
			check.Near(t, backend+": that in CSV", check.Must(strconv.ParseFloat(rows[at]["szsz_2_5"], 64)), p.Correlations.Value[2][5], 0)
		}
	}
}

func TestTheSquareLatticeOrdersAtTheCornerOfItsZone(t *testing.T) {
	level := groundOf(t, strings.Fields("--model heisenberg --lattice square --size 4x4 --correlations")...).Levels[0]
	check.Near(t, "neighbours", level.Correlations.Value[0][1], level.Energy/32/3, 1e-9)
	found := 0
	for _, factor := range level.StructureFactor {
		switch math.Round(math.Hypot(factor.Q[0], factor.Q[1]) * 1e3) {
		case 0:
			check.Near(t, "S(0) of a singlet", factor.Value, 0, 1e-9)
			found++
		case math.Round(math.Sqrt2 * math.Pi * 1e3):
			// Schulz, Ziman and Poilblanc (1996) give 0.276527 for 3·S(π, π)/N.
			check.Near(t, "S(π, π)", 3*factor.Value/16, 0.276527, 1e-6)
			found++
		}
	}
	check.Near(t, "those wave vectors", float64(found), 5, 0)
}

func TestCorrelationsAreDrawnForEveryLayout(t *testing.T) {
	const triangle = `Interactions = [[1, "SdotS", 0, 1], [1, "SdotS", 1, 2], [1, "SdotS", 2, 0], [1, "SdotS", 2, 3]]` + "\n"
	for _, c := range []struct{ input, args, words string }{
		{"", "partition --model heisenberg --sites 6 --beta 0,1 --field 0,1", "Structure factor S(q)"},
		{"", "partition --model heisenberg --sites 1", "Structure factor S(q)"},
		{"", "ground --model hubbard --lattice honeycomb --size 1x2 --levels 2", "qy / π"},
		{triangle, "partition -", "Site j"},
		{triangle + "Coordinates = [[0, 0], [1, 1], [2, 2], [4, 4]]", "partition -", "Structure factor S(q)"},
		{triangle + "Coordinates = [[0, 5, 0], [1, 5, 0], [0, 5, 1], [1, 5, 1]]", "partition -", "qz / π"},
		{triangle + "Coordinates = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]", "partition -", "qz = "},
		{"model = SpinGC\nlattice = kagome\nW = 1\nL = 2\nJ = 1", "partition -", "qy / π"},
	} {
		plot := filepath.Join(t.TempDir(), "plot.svg")
		code, _, stderr := invoke(t.Context(), c.input, append(strings.Fields(c.args), "--correlations", "--plot", plot)...)
		if code != 0 || !strings.Contains(string(check.Must(os.ReadFile(plot))), c.words) {
			t.Errorf("%s on %q lacks %q: %s", c.args, c.input, c.words, stderr)
		}
	}
}
