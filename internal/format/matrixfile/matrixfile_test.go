package matrixfile_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/linalg"
)

func array(descr, order, shape string, values any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, order, shape)
	file := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
	var byteOrder binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		byteOrder = binary.BigEndian
	}
	return string(check.Must(binary.Append(file, byteOrder, values)))
}

func indices(values ...int32) string {
	return array("<i4", "False", fmt.Sprint(len(values), ","), values)
}

func archive(namesAndArrays ...string) string {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for i := 0; i < len(namesAndArrays); i += 2 {
		check.Must(io.WriteString(check.Must(w.Create(namesAndArrays[i]+".npy")), namesAndArrays[i+1]))
	}
	return check.Must(&file, w.Close()).String()
}

func sparse(format, shape string, data []float64, more ...string) string {
	return archive(append(more, "format", array("|S3", "False", "", []byte(format)), "shape", indices(2, 3), "data", array("<f8", "False", shape, data))...)
}

func zipped(text string) string {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	check.Must(io.WriteString(w, text))
	return check.Must(&file, w.Close()).String()
}

func read(r io.Reader, streaming bool) (a linalg.Matrix[complex128], warnings []string, err error) {
	f, err := matrixfile.Open(r, map[bool]matrixfile.Mode{true: matrixfile.Streamed}[streaming])
	if err != nil {
		return a, nil, err
	}
	if !streaming || !f.Streams() {
		a, err = matrixfile.LoadDense[complex128](f)
		return a, f.Warnings, err
	}
	a, done := linalg.New[complex128](f.Rows, f.Cols), 0
	err = matrixfile.Stream(f, func(piece linalg.Matrix[complex128]) error {
		whole := a
		if f.ByRows {
			whole, piece = a.T(), piece.T()
		}
		done += piece.Cols()
		return whole.ColRange(done-piece.Cols(), done).CopyFrom(piece)
	})
	return a, f.Warnings, err
}

func onDisk(t *testing.T, content string) *os.File {
	name := filepath.Join(t.TempDir(), "matrix")
	check.OK(t, os.WriteFile(name, []byte(content), 0o600))
	file := check.Must(os.Open(name))
	t.Cleanup(func() { check.OK(t, file.Close()) })
	return file
}

const market = "%%MatrixMarket matrix "

type sample struct {
	content string
	cols    int
	want    []complex128
	warning string
}

func samples() []sample {
	plain, whole := []complex128{1.5, 0, -2, 0, 4, 5}, []complex128{1, 0, -2, 0, 4, 5}
	return []sample{
		{market + "coordinate real general\n% note\n\n2 3 4\n2 3 5\n1 1 1.5\n1 3 -2D0\n2 2 +4", 3, plain, ""},
		{"\ufeff%%matrixmarket MATRIX Array Real General\r\n2\t3\r\n1,5\r\n0\r\n0\r\n4\r\n−2\r\n5\r\n", 3, plain, ""},
		{market + "coordinate integer general\n1 2 2\n1 1 3\n1 1 4\n", 2, []complex128{7, 0}, "added up"},
		{market + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", 2, []complex128{0, 1, 1, 1}, ""},
		{market + "coordinate real symmetric\n2 2 1\n1 2 3\n", 2, []complex128{0, 3, 3, 0}, ""},
		{market + "coordinate integer skew-symmetric\n2 2 1\n2 1 3\n", 2, []complex128{0, -3, 3, 0}, ""},
		{market + "coordinate complex hermitian\n2 2 2\n2 1 1 2\n1 1 7 0\n", 2, []complex128{7, 1 - 2i, 1 + 2i, 0}, ""},
		{market + "coordinate real general\n1 1 0\n", 1, []complex128{0}, ""},
		{market + "array complex symmetric\n2 2\n1 0\n2 1\n3 0\n", 2, []complex128{1, 2 + 1i, 2 + 1i, 3}, ""},
		{market + "array complex hermitian\n2 2\n1 0\n2 1\n3 0\n", 2, []complex128{1, 2 - 1i, 2 + 1i, 3}, ""},
		{market + "array real skew-symmetric\n3 3\n1\n2\n3\n", 3, []complex128{0, -1, -2, 1, 0, -3, 2, 3, 0}, ""},
		{array("<f8", "False", "2, 3", []float64{1.5, 0, -2, 0, 4, 5}), 3, plain, ""},
		{array(">f4", "True", "2L, 3L", []float32{1.5, 0, 0, 4, -2, 5}), 3, plain, ""},
		{array("<f2", "False", "2, 3", []uint16{0x3e00, 0, 0xc000, 0, 0x4400, 0x4500}), 3, plain, ""},
		{array("|i1", "False", "2, 3", []int8{1, 0, -2, 0, 4, 5}), 3, whole, ""},
		{array(">i8", "False", "2, 3", []int64{1, 0, -2, 0, 4, 5}) + "more", 3, whole, "4 bytes follow"},
		{array("<u2", "False", "2,", []uint16{65535, 1}), 1, []complex128{65535, 1}, ""},
		{array("|b1", "False", "1, 2", []bool{true, false}), 2, []complex128{1, 0}, ""},
		{array("<c16", "True", "1, 2", []complex128{1i, 2}), 2, []complex128{1i, 2}, ""},
		{array(">c8", "False", "1, 2", []complex64{1i, 2}), 2, []complex128{1i, 2}, ""},
		{archive("arr_0", array("<i2", "False", "2, 3", []int16{1, 0, -2, 0, 4, 5})), 3, whole, ""},
		{sparse("csr", "4,", []float64{-2, 1.5, 4, 5}, "indptr", indices(0, 2, 4), "indices", indices(2, 0, 1, 2)), 3, plain, ""},
		{sparse("csc", "4,", []float64{1.5, 4, -2, 5}, "indptr", indices(0, 1, 2, 4), "indices", indices(0, 1, 0, 1)), 3, plain, ""},
		{sparse("coo", "4,", []float64{1.5, 4, -2, 5}, "row", indices(0, 1, 0, 1), "col", indices(0, 1, 2, 2)), 3, plain, ""},
		{sparse("bsr", "3, 2, 1", []float64{1.5, 0, 0, 4, -2, 5}, "indptr", indices(0, 3), "indices", indices(0, 1, 2)), 3, plain, ""},
		{sparse("dia", "3, 3", []float64{1.5, 4, 9, 9, 0, 5, 9, 9, -2}, "offsets", indices(0, 1, 2)), 3, plain, ""},
		{"1.5,0,-2\n0,4,5", 3, plain, ""},
		{"# saved by savetxt\n1.5e+00 0.0e+00 -2.0e+00\n  0\t4  5\n", 3, plain, ""},
		{"1,5 0 -2\r0 4 5\r", 3, plain, ""},
		{"sep=;\n\"1,5\";0;-2;\n;;;\n0;4;5;\n", 3, plain, "line 3 has only empty"},
		{check.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("1,5\t0\t−2\r\n0\t4\t5\r\n")), 3, plain, ""},
		{"Mesures de l'\xe9t\xe9 2024\nx,y,z\n1.5, 0, -2\n0, 4, 5\n", 3, plain, "line 2"},
		{",0,1,2\n0,1.5,0,-2\n1,0,4,5\n", 3, plain, "rows' names"},
		{"\t0\t1\t2\n0\t1.5\t0\t-2\n1\t0\t4\t5\n", 3, plain, "rows' names"},
		{"\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,0,-2\n\"2\",0,4,5\n", 3, plain, "rows' names"},
		{"first,1.5,0,-2\nsecond,0,4,5\n", 3, plain, "rows' names"},
		{"0\n1.5\n", 1, []complex128{0, 1.5}, "remove it if"},
		{"1.5\n\"\"\n3\n", 1, []complex128{1.5, 3}, "line 2 has only empty"},
		{"0,1,2\n3,4,5\n", 3, []complex128{0, 1, 2, 3, 4, 5}, "remove it if"},
		{"1,5\n2,25\n", 2, []complex128{1, 5, 2, 25}, "decimal marks"},
		{" (1e+00+-2e-01j)  (0+1j)\n (3 - 1j) (4+0j)\n", 2, []complex128{1 - 0.2i, 1i, 3 - 1i, 4}, ""},
		{"1+2i,-3i\n4,5 - 1j\n", 2, []complex128{1 + 2i, -3i, 4, 5 - 1i}, ""},
		{"7\n-8.5\n", 1, []complex128{7, -8.5}, ""},
	}
}

func TestEveryFormat(t *testing.T) {
	for _, s := range samples() {
		want := check.Must(linalg.FromRowMajor(len(s.want)/s.cols, s.cols, s.want))
		for way, r := range []io.Reader{strings.NewReader(s.content), onDisk(t, s.content), onDisk(t, s.content), onDisk(t, zipped(s.content))} {
			got, warnings, err := read(r, way >= 2)
			if said := strings.Join(warnings, "\n"); err != nil || !strings.Contains(said, s.warning) || (s.warning == "" && said != "") {
				t.Errorf("%q, read in way %d: %v; warnings %q", s.content, way, err, warnings)
				continue
			}
			check.Close(t, fmt.Sprintf("%q", s.content), got, want, 0)
		}
	}
}

func TestLargeArraysAreReadInPieces(t *testing.T) {
	const rows, cols = 701, 811
	values := check.Vector[float64](check.Rand(1), rows*cols)
	for order, at := range map[string]func(i, j int) int{"False": func(i, j int) int { return i*cols + j }, "True": func(i, j int) int { return j*rows + i }} {
		for _, streaming := range []bool{false, true} {
			got, _, err := read(onDisk(t, array("<f8", order, "701, 811", values)), streaming)
			check.OK(t, err)
			check.Close(t, "the array", got, check.Build(rows, cols, func(i, j int) complex128 { return complex(values[at(i, j)], 0) }), 0)
		}
		values[at(700, 300)] = math.Inf(1)
		_, _, err := read(onDisk(t, array("<f8", order, "701, 811", values)), true)
		check.Fails(t, err, "[700, 300]")
		values[at(700, 300)] = 1e300
	}
}

func TestBadFilesNameTheirFault(t *testing.T) {
	square := array("<f8", "False", "2, 2", []float64{1, 2, 3, 4})
	for content, phrase := range map[string]string{
		"":                 "no rows",
		"just words\n":     "no rows",
		"1,2\n3\n":         "line 2: this row has 1",
		"1,,2\n":           "empty",
		",1,2\n3,4,5\n":    "empty",
		"nan,1\n2,3\n":     "finite",
		"1,2\n3,-Inf\n":    "line 2: an entry is",
		"1,2\n3,1e999\n":   "too large",
		"1,2\n3,#DIV/0!\n": "line 2: a cell holds",
		"1,2\n(3),4\n":     "not a number",
		"~1,2\n3,4\n":      `line 1: "~1"`,
		"% note\n" + market + "coordinate real general\n2 2 1\n1 1 1\n": "first line",
		"1x,2\n3,4\n":                                                                        "not a number",
		"1,234\t2\n":                                                                         "ambiguous",
		"\x00\x01\x02binary":                                                                 "binary",
		"MATLAB 5.0 MAT-file":                                                                "MATLAB",
		market + "coordinate real\n":                                                         "header must",
		market + "array pattern general\n":                                                   "unknown field",
		market + "array real general\n":                                                      "truncated",
		market + "array real general\n0 3\n":                                                 "empty",
		market + "array real symmetric\n2 3\n":                                               "square",
		market + "array real general\n1 2\n1\n":                                              "1 of the 2",
		market + "array real general\n1 1\n1\n2":                                             "more entries",
		market + "array real general\n1 1\nNaN":                                              "finite",
		market + "array real general\n999999999 999999999\n1\n":                              "memory",
		market + "coordinate real general\n2 2\n":                                            "columns and entries",
		market + "coordinate real general\n2 2 1\n0 1 1\n":                                   "count from 1",
		market + "coordinate real general\n2 2 1\n1 1\n":                                     "truncated",
		market + "coordinate real general\n2 2 999999999999999\n":                            "memory",
		market + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n":                          "both triangles",
		market + "coordinate complex hermitian\n2 2 1\n1 1 1 1\n":                            "diagonal",
		market + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n":                            "diagonal",
		square[:len(square)-3]:                                                               "truncated",
		square[:30]:                                                                          "truncated",
		zipped(square)[:len(zipped(square))-6]:                                               "gzip file is truncated",
		archive("a", square)[:100]:                                                           "truncated",
		archive("a", square, "b", square):                                                    "2 arrays",
		archive():                                                                            "binary",
		array("<f8", "False", "1, 2", []float64{1, math.NaN()}):                              "[0, 1] is (NaN",
		array("<f8", "False", "1, 1, 1", []float64{1}):                                       "reshape",
		array("|O", "False", "", []byte{1}):                                                  "save_npz",
		array("<U1", "False", "1,", []int32{65}):                                             "text",
		array("<f8", "False", "9999999, 9999999", []float64{1}):                              "memory",
		array("<f8", "False", "99999999999999, 9999999999", []float64{1}):                    "more than any file",
		sparse("coo", "1,", []float64{1}, "row", indices(0)):                                 `"col"`,
		sparse("csr", "1,", []float64{1}, "indptr", indices(0, 1, 1), "indices", indices(3)): "outside",
		sparse("csr", "1,", []float64{math.NaN()}, "indptr", indices(0, 1, 1), "indices", indices(0)): "finite",
	} {
		_, _, err := read(strings.NewReader(content), false)
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q gave %v, not %q", content, err, phrase)
		}
	}
	_, _, err := read(onDisk(t, array("<f8", "False", "30000, 30000", []float64{1})), false)
	check.Fails(t, err, "promises", "truncated")
	_, _, err = read(strings.NewReader("1,2\n"), true)
	check.Fails(t, err, "pipe")
}

func FuzzRead(f *testing.F) {
	for _, s := range samples() {
		f.Add([]byte(s.content))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := matrixfile.Open(bytes.NewReader(content), matrixfile.Whole)
		if err != nil || float64(file.Rows)*float64(file.Cols) > 1e5 {
			return
		}
		a, err := matrixfile.LoadDense[complex128](file)
		if err == nil && (a.Rows() != file.Rows || a.Cols() != file.Cols || math.IsNaN(a.Norm())) {
			t.Errorf("a %d×%d file gave %v", file.Rows, file.Cols, a)
		}
	})
}
