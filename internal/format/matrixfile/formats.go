package matrixfile

import (
	"errors"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// format is one kind of file. A binary format has a magic, and a text format a firstLine.
type format struct {
	// magic is the bytes that the file starts with, after any gzip is undone.
	magic string
	// firstLine recognises the first line that is not blank, which is empty if the file has none.
	firstLine func(textfile.Line) bool
	// open reads as far as the size. It fills in the File, and gives it a [reader] for each field.
	open func(*File, input) error
}

// formats lists every format but the table of numbers, which takes any text that none of these does. To add one,
// write its functions in a file of its own and list them here.
var formats = []format{
	{magic: npy.Magic, open: (*File).openArray},
	{magic: zipMagic, open: (*File).openArchive},
	{magic: "MATLAB ", open: refuseMATLAB},
	{firstLine: isMarketBanner, open: (*File).openMarket},
}

// recognise returns the function that opens an input. For a text it sets in.lines, which takes over the bytes,
// so the binary formats are tried first.
func recognise(in *input) func(*File, input) error {
	for _, format := range formats {
		if format.magic != "" && in.startsWith(format.magic) {
			return format.open
		}
	}
	first := in.startText()
	for _, format := range formats {
		if format.firstLine != nil && format.firstLine(first) {
			return format.open
		}
	}
	return (*File).openTable
}

func refuseMATLAB(*File, input) error {
	return errors.New("this is a MATLAB file; save the matrix with writematrix or mmwrite")
}
