package kernel

// The kernels here work on panels: a few vectors that are interleaved, so that the same entry of each makes one
// line. A line has 2, 4 or 8 values, and at 8 it is a cache line. The assembly checks no bounds.

// MaxLineWidth is the most values in a line.
const MaxLineWidth = 8

// Mix multiplies each line of Src by a square matrix, which is stored by rows. It adds the result to that line
// of Dst, or replaces it. If it replaces, Src may be Dst.
type Mix struct {
	Dst, Src, Matrix []float64
	Lines, Adds      int // Adds is 0 or 1.
}

// Gram adds Xᵀ·Y to a square matrix, which is stored by rows.
type Gram struct {
	Matrix, X, Y []float64
	Lines        int
}

// SliceLines is how many lines a Gather works on at a time.
const SliceLines = 4

// Link is a weight for the lines of a panel from an offset on, which counts values.
type Link struct {
	Offset int
	Weight float64
}

// Gather adds Scale times a sparse product to some lines of a panel X, which start at the offset Start in X and at
// the start of Dst. The product has a diagonal, entries among those lines, and a whole run of lines for each link.
//
// The entries come in slices of [SliceLines] lines, and then in single lines. Each slice has a depth, and at each
// depth one entry for each of its lines, of weight 0 if need be. Offsets count values from Start.
type Gather struct {
	Dst, X, Diagonal []float64
	Depths, Offsets  []int32
	Weights          []float64
	Links            []Link
	Start, Lines     int
	Scale            float64
}

// Transfer is an entry of a sparse matrix on lines. To and From count values.
type Transfer struct {
	To, From int32
	Weight   float64
}

// Transfers adds Scale times a sparse matrix times Src to Dst.
type Transfers struct {
	Dst, Src []float64
	List     []Transfer
	Scale    float64
}

// addLine adds a multiple of the line at the start of src to dst, which is one line.
func addLine(dst, src []float64, weight float64) {
	if len(dst) != MaxLineWidth {
		for lane, value := range src[:len(dst)] {
			dst[lane] += weight * value
		}
		return
	}
	d, s := (*[MaxLineWidth]float64)(dst), (*[MaxLineWidth]float64)(src)
	d[0] += weight * s[0]
	d[1] += weight * s[1]
	d[2] += weight * s[2]
	d[3] += weight * s[3]
	d[4] += weight * s[4]
	d[5] += weight * s[5]
	d[6] += weight * s[6]
	d[7] += weight * s[7]
}

func mixPortable(width int, m *Mix) {
	var line [MaxLineWidth]float64
	for at := 0; at < m.Lines*width; at += width {
		dst := m.Dst[at : at+width]
		copy(line[:], m.Src[at:at+width])
		if m.Adds == 0 {
			clear(dst)
		}
		for row, value := range line[:width] {
			addLine(dst, m.Matrix[row*width:], value)
		}
	}
}

func gramPortable(width int, g *Gram) {
	var sums [MaxLineWidth * MaxLineWidth]float64
	for at := 0; at < g.Lines*width; at += width {
		for row, value := range g.X[at : at+width] {
			addLine(sums[row*width:][:width], g.Y[at:], value)
		}
	}
	for i, sum := range sums[:width*width] {
		g.Matrix[i] += sum
	}
}

func gatherPortable(width int, g *Gather) {
	own := g.X[g.Start:]
	line, entry := 0, 0
	for _, depth := range g.Depths {
		height := 1
		if line+SliceLines <= g.Lines {
			height = SliceLines
		}
		for i := range height {
			at := (line + i) * width
			dst := g.Dst[at : at+width]
			addLine(dst, own[at:], g.Scale*g.Diagonal[line+i])
			for e := entry + i; e < entry+int(depth)*height; e += height {
				addLine(dst, own[g.Offsets[e]:], g.Scale*g.Weights[e])
			}
			for _, link := range g.Links {
				addLine(dst, g.X[link.Offset+at:], g.Scale*link.Weight)
			}
		}
		line += height
		entry += int(depth) * height
	}
}

func transfersPortable(width int, t *Transfers) {
	for _, transfer := range t.List {
		addLine(t.Dst[transfer.To:][:width], t.Src[transfer.From:], t.Scale*transfer.Weight)
	}
}
