package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// checkFitOutput refuses an --out that does not suit the family.
func checkFitOutput[T linalg.Scalar](name string, family recovery.Family[T]) error {
	rows, cols := family.Dims()
	switch isArray := strings.HasSuffix(strings.ToLower(name), ".npy"); {
	case name == "", family.Qubits() > 0 && !isArray:
		return nil
	case family.Qubits() > 0:
		return usage("a pauli fit is written as a sum in text; give --out a name such as fit.txt")
	}
	if err := sysmem.Check(fmt.Sprintf("--out: a dense %d×%d matrix", rows, cols), sysmem.Bytes[T](rows, cols)); err != nil {
		return usage("%w; take the coefficients from --format csv instead", err)
	}
	return checkArrayOutput(name)
}

func fitFile[T linalg.Scalar](name string, family recovery.Family[T], result recovery.Result[T]) (atomicfile.File, error) {
	if family.Qubits() > 0 {
		sum, err := result.Hamiltonian()
		return atomicfile.File{Name: name, Write: func(w io.Writer) error {
			_, err := fmt.Fprintln(w, sum)
			return err
		}}, err
	}
	fit, err := result.Operator()
	if err != nil {
		return atomicfile.File{}, err
	}
	entries, err := block.Entries(fit)
	return matrixFile(name, entries), err
}

type queriesJSON struct {
	Family     string   `json:"family"`
	Rows       *int     `json:"rows"`
	Columns    *int     `json:"columns"`
	Qubits     *int     `json:"qubits"`
	Parameters int      `json:"parameters"`
	Queries    int      `json:"queries"`
	Base       string   `json:"base"`
	Seed       uint64   `json:"seed"`
	Warnings   []string `json:"warnings"`
}

func describeQueries[T linalg.Scalar](family recovery.Family[T], opts recovery.Options[T], warnings []string) queriesJSON {
	d := queriesJSON{
		Family: family.String(), Qubits: orNull(family.Qubits()), Parameters: family.Len(), Queries: opts.Queries, Seed: opts.Seed,
		Base:     string(sketches.Kind{Base: opts.Base}.ResolvedBase(num.IsComplex[T]())),
		Warnings: slices.DeleteFunc(append([]string{}, warnings...), func(warning string) bool { return warning == "" }),
	}
	if rows, cols := family.Dims(); d.Qubits == nil {
		d.Rows, d.Columns = &rows, &cols
	}
	return d
}

func (d queriesJSON) method() string {
	var size string
	if d.Qubits != nil {
		size = fmt.Sprintf("on %d qubits", *d.Qubits)
	} else {
		size = fmt.Sprintf("%d×%d", *d.Rows, *d.Columns)
	}
	return fmt.Sprintf("family %s %s, parameters %d, queries %d, base %s, seed %d", d.Family, size, d.Parameters, d.Queries, d.Base, d.Seed)
}

func (d queriesJSON) views(plan string) views[queriesJSON] {
	measure := "y[i] @ B @ x[i], with no conjugate"
	if d.Qubits != nil {
		measure = "the energy of the product state whose qubit q has the amplitudes x[i, q]"
	}
	return views[queriesJSON]{
		document: d, method: d.method(),
		csv: [][]string{{"parameters", "queries", "seed"}, {fmt.Sprint(d.Parameters), fmt.Sprint(d.Queries), fmt.Sprint(d.Seed)}},
		footnote: fmt.Sprintf("numpy.load opens %s. For each i, measure %s.\nPut one answer on each line of a file, and run\n  kronsketch recover --plan %[1]s --answers FILE",
			plan, measure),
	}
}

type recoverJSON struct {
	queriesJSON
	RelativeError *float64   `json:"relative_error"`
	LeastError    *float64   `json:"least_relative_error"`
	Reliable      bool       `json:"reliable"`
	Labels        []string   `json:"labels"`
	Coefficients  []float64  `json:"coefficients"`
	Imaginary     []float64  `json:"coefficients_imag"`
	Errors        []*float64 `json:"coefficient_errors"`
}

// ifFinite turns an error that is not known into JSON's null.
func ifFinite(value float64) *float64 {
	if math.IsInf(value, 0) {
		return nil
	}
	return &value
}

func reportFit[T linalg.Scalar](ctx context.Context, j *recoverJob, family recovery.Family[T], opts recovery.Options[T], result recovery.Result[T]) error {
	opts.Queries = len(result.Answers)
	d := recoverJSON{
		queriesJSON:   describeQueries(family, opts, append(j.warnings, result.Warnings...)),
		RelativeError: ifFinite(result.RelativeError), LeastError: ifFinite(result.LeastError), Reliable: result.Reliable,
	}
	for k, coefficient := range result.Coefficients {
		d.Labels, d.Errors = append(d.Labels, family.Label(k)), append(d.Errors, ifFinite(result.Errors[k]))
		d.Coefficients, d.Imaginary = append(d.Coefficients, num.Real(coefficient)), append(d.Imaginary, num.Imag(coefficient))
	}
	if d.Qubits != nil && d.isComplex() {
		d.Warnings = append(d.Warnings, "the answers are not all real, so the fit is not Hermitian; for a Hamiltonian, give only their real parts")
	}
	j.warn(d.Warnings)
	if j.out != "" {
		file, err := fitFile(j.out, family, result)
		if err == nil {
			err = atomicfile.WriteAll(ctx, file)
		}
		if err != nil {
			return err
		}
	}
	return d.views().write(j.console.out, j.format)
}

func (d recoverJSON) isComplex() bool {
	return slices.ContainsFunc(d.Imaginary, func(part float64) bool { return part != 0 })
}

func formatted(value *float64, unknown string, format func(float64) string) string {
	if value == nil {
		return unknown
	}
	return format(*value)
}

func (d recoverJSON) views() views[recoverJSON] {
	v := views[recoverJSON]{
		document: d, method: d.method(), footnote: errorFootnote + " The relative errors are estimates, in the Frobenius norm.",
		csv: [][]string{{"label", "coefficient", "coefficient_imag", "coefficient_error", "relative_error", "reliable", "queries", "seed"}},
	}
	table := [][]string{{"parameter", "coefficient"}}
	if d.isComplex() {
		table[0] = append(table[0], "imaginary part")
	}
	for k, label := range d.Labels {
		v.csv = append(v.csv, []string{
			label, report.Number(d.Coefficients[k]), report.Number(d.Imaginary[k]), formatted(d.Errors[k], "", report.Number),
			formatted(d.RelativeError, "", report.Number), fmt.Sprint(d.Reliable), fmt.Sprint(d.Queries), fmt.Sprint(d.Seed),
		})
		row := []string{label}
		for _, part := range []float64{d.Coefficients[k], d.Imaginary[k]}[:len(table[0])-1] {
			row = append(row, formatted(d.Errors[k], fmt.Sprintf("%.6g", part), func(err float64) string { return report.Measurement(part, err) }))
		}
		table = append(table, row)
	}
	short := func(value float64) string { return fmt.Sprintf("%.3g", value) }
	summary := [][]string{{"relative error", formatted(d.RelativeError, "unknown", short)}, {"least in this family", formatted(d.LeastError, "unknown", short)}}
	if !d.Reliable {
		summary[0][1] += "  unreliable"
	}
	v.tables = [][][]string{abridged(table), summary}
	return v
}
