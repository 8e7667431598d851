// Package matrices opens the matrix files that commands read, and describes the NumPy arrays that they write.
package matrices

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
)

// Help is the paragraph on matrix files in a command's help.
const Help = `A matrix file is Matrix Market, NumPy's .npy, SciPy's sparse .npz or CSV, real or complex, and may be
gzipped. A sparse matrix stays sparse. "-" is standard input.
`

// Input is a matrix file whose size has been read.
type Input struct {
	*matrixfile.File
	cli.Input
}

// Open reads a file, or standard input for "-", as far as its size. The caller closes it.
func Open(c *cli.Console, name string, mode matrixfile.Mode) (Input, error) {
	in, err := c.Open(name)
	if err != nil {
		return Input{}, err
	}
	file, err := matrixfile.Open(in.Reader, mode)
	if err != nil {
		in.Close()
		return Input{}, in.Blame(err)
	}
	return Input{File: file, Input: in}, nil
}

// LabelledWarnings returns the file's warnings, each after its name. They are complete once the entries are read.
func (in Input) LabelledWarnings() []string { return in.Label(in.Warnings) }

// CheckOneFile refuses a command line that does not name exactly one file.
func CheckOneFile(f *cli.Flags) error {
	if len(f.Args()) != 1 {
		return cli.Usagef("give one matrix file, not %d; %s", len(f.Args()), f.SeeHelp())
	}
	return nil
}
