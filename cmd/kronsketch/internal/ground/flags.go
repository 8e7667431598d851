package ground

const intro = `Find the lowest energy levels and their gaps, with observables and the ground state's entanglement.
It searches every sector of Sz and the number of particles, unless one is named.

Usage: kronsketch ground FILE [flags]
       kronsketch ground --model NAME --sites N [flags]

FILE is any that partition reads. "-" is standard input.

Examples:
  kronsketch ground --model heisenberg --sites 100 --boundary open --out state.npz
  kronsketch ground --model heisenberg --spin 1 --sites 12 --levels 4
  kronsketch ground --model heisenberg --lattice square --size 8x4 --boundary cylinder --sz 0 --tol 1e-4
  kronsketch ground --model hubbard --sites 20 --boundary open --interaction 4 --particles 20 --plot s.png
  kronsketch ground --model heisenberg --sites 16 --field 0:2.5:26 --plot steps.png
`

func (j *job) defineFlags() {
	results := j.Group("Results")
	results.IntVar(&j.opts.Levels, "levels", 1, "find the lowest `N` states; each degenerate state counts")
	j.AddAverages(results, " or magnetization", "the energies, but not their gaps,")
	results.StringVar(&j.Out, "out", "", "write the lowest state to `FILE`, a matrix product state in .npz")
	results.StringVar(&j.Plot, "plot", "",
		"draw the entanglement and the levels, or the levels against the field, to `FILE`: .png, .svg or .pdf")

	method := j.Group("Method")
	method.StringVar((*string)(&j.opts.Backend), "backend", "auto",
		"how to compute, by `NAME`: exact diagonalises, lanczos iterates in each sector, "+
			"dmrg suits chains, ladders and narrow cylinders of any length")
	method.Float64Var(&j.Options.Tolerance, "tol", 0,
		"go on until the error of each energy is at most `X` "+
			"(default rounding; for dmrg 1e-8 of the energy scale for each site)")
	method.IntVar(&j.Options.MaxBond, "max-bond", 0,
		"limit the bonds of dmrg to `N` (default 512; with --tol, what the memory allows)")
	j.AddLongRuns("dmrg goes on from there for more levels or a smaller error", "")
}
