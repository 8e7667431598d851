package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

var factorNames = []string{"U.npy", "S.npy", "V.npy", "F.npy", "G.npy", "mean.npy"}

// checkOut refuses an --out whose files could not be written. It creates nothing.
func (j lowrankJob) checkOut() error {
	if j.given("out") == "" {
		return nil
	}
	if j.out == "" {
		return usage("--out needs the name of a folder")
	}
	for _, name := range j.outNames() {
		path := filepath.Join(j.out, name)
		if err := atomicfile.CheckInto(j.out, path); err != nil {
			return usage("--out: %w", err)
		}
		if err := checkNotInput(path, j.all.Args()...); err != nil {
			return err
		}
	}
	return nil
}

// outNames returns the files that this job writes into --out.
func (j lowrankJob) outNames() []string {
	names := []string{"U.npy", "S.npy", "V.npy"}
	if j.method == methodOuter {
		names = []string{"F.npy", "G.npy"}
	}
	if j.opts.Center != "" {
		names = append(names, "mean.npy")
	}
	return names
}

func factorFiles[T linalg.Scalar](j lowrankJob, a approximation[T]) (files []atomicfile.File) {
	in := func(name string) string { return filepath.Join(j.out, name) }
	switch {
	case j.out == "":
		return nil
	case j.method == methodOuter:
		files = append(files, matrixFile(in("F.npy"), a.outer.F), matrixFile(in("G.npy"), a.outer.G))
	default:
		files = append(files, matrixFile(in("U.npy"), a.U), vectorFile(in("S.npy"), a.S), matrixFile(in("V.npy"), a.V))
	}
	if a.Mean != nil {
		files = append(files, vectorFile(in("mean.npy"), a.Mean))
	}
	return files
}

// staleFactors warns of files that could be taken for part of this result.
func staleFactors(folder string, files []atomicfile.File) string {
	stale := slices.DeleteFunc(slices.Clone(factorNames), func(name string) bool {
		_, err := os.Stat(filepath.Join(folder, name))
		return err != nil || slices.ContainsFunc(files, func(f atomicfile.File) bool { return filepath.Base(f.Name) == name })
	})
	if folder == "" || len(stale) == 0 {
		return ""
	}
	return fmt.Sprintf("%s also holds %s, from another run", folder, strings.Join(stale, ", "))
}

type lowrankJSON struct {
	Rows           int       `json:"rows"`
	Columns        int       `json:"columns"`
	Rank           int       `json:"rank"`
	Method         string    `json:"method"`
	Probes         int       `json:"probes"`
	Power          int       `json:"power"`
	Center         *string   `json:"center"`
	RelativeError  float64   `json:"relative_error"`
	Uncertainty    float64   `json:"relative_error_uncertainty"`
	SingularValues []float64 `json:"singular_values"`
	sketchJSON
}

func (j lowrankJob) describe(values []float64, accuracy lowrank.Accuracy, complexField bool) lowrankJSON {
	d := lowrankJSON{
		Rows: j.in.Rows, Columns: j.in.Cols, Rank: j.opts.Rank, Method: j.method, Power: j.opts.Power, Center: orNull(string(j.opts.Center)),
		RelativeError: accuracy.RelativeError, Uncertainty: accuracy.Uncertainty,
		SingularValues: append(values, make([]float64, j.opts.Rank-len(values))...),
		sketchJSON:     describeSketch(j.family, complexField, j.seed, j.in.warnings()...),
	}
	if d.Probes, _ = j.probes(); j.streaming && !j.in.Streams() {
		d.warn("only a file that lists every entry can be streamed, so this one was held in memory")
	}
	if advice := "--power 2"; d.RelativeError > 0.5 && d.Power == 0 && d.Probes < min(d.Rows, d.Columns) {
		if j.onePass() {
			advice = "a larger --rank or --oversample"
		}
		d.warn("the approximation misses much of the matrix, so its singular values may be far from the matrix's own; try " + advice)
	}
	return d
}

func (d lowrankJSON) method() string {
	return fmt.Sprintf("matrix %d×%d, method %s, sketch %s, probes %d, power %d, seed %d", d.Rows, d.Columns, d.Method, d.Sketch, d.Probes, d.Power, d.Seed)
}

func (d lowrankJSON) relativeError() string {
	if d.Uncertainty > 0 {
		return report.Measurement(d.RelativeError, d.Uncertainty)
	}
	return fmt.Sprintf("%.4g", d.RelativeError)
}

func (d lowrankJSON) views() views[lowrankJSON] {
	v := views[lowrankJSON]{
		document: d, method: d.method(), footnote: "These are the singular values of the approximation. The error is in the Frobenius norm.",
		csv: [][]string{{"index", "singular_value", "relative_error", "relative_error_uncertainty", "seed"}},
	}
	values := [][]string{{"index", "singular value"}}
	for i, value := range d.SingularValues {
		v.csv = append(v.csv, []string{fmt.Sprint(i + 1), report.Number(value), report.Number(d.RelativeError), report.Number(d.Uncertainty), fmt.Sprint(d.Seed)})
		values = append(values, []string{fmt.Sprint(i + 1), fmt.Sprintf("%.6g", value)})
	}
	if v.tables = [][][]string{abridged(values), {{"relative error", d.relativeError()}}}; d.Uncertainty > 0 {
		v.footnote += "\n" + errorFootnote
	}
	return v
}

func (d lowrankJSON) figure() chart.Figure {
	panel := chart.Panel{Label: "Singular value", LogY: d.SingularValues[0] > 0, Curves: make([]chart.Curve, 1)}
	for i, value := range d.SingularValues {
		if value > 0 || !panel.LogY {
			panel.Curves[0] = append(panel.Curves[0], chart.Point{X: float64(i + 1), Y: value, Low: value, High: value})
		}
	}
	return chart.Figure{XLabel: "Index", WholeX: true, Panels: []chart.Panel{panel}, Caption: []string{
		fmt.Sprintf("The approximation of rank %d, whose relative error is %s.", d.Rank, d.relativeError()), "kronsketch: " + d.method() + ".",
	}}
}
