package kernel

func dotPortable(x, y []float64) float64 {
	var even, odd float64
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	if last := len(x) - 1; last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}

func complexDotPortable(x, y []float64) (re, im float64) {
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		re += x[i-1]*y[i-1] + x[i]*y[i]
		im += x[i-1]*y[i] - x[i]*y[i-1]
	}
	return re, im
}

func axpyPortable(a float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}

func complexAxpyPortable(re, im float64, x, y []float64) {
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		y[i-1] += re*x[i-1] - im*x[i]
		y[i] += re*x[i] + im*x[i-1]
	}
}

func scalePortable(a float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] = a * v
	}
}

// StripRows is the height of the column-major strip that Rotate works on.
const StripRows = 32

func rotatePortable(strip, rotations []float64) {
	for i := 0; 2*i < len(rotations); i++ {
		c, s := rotations[2*i], rotations[2*i+1]
		left := (*[StripRows]float64)(strip[i*StripRows:])
		right := (*[StripRows]float64)(strip[(i+1)*StripRows:])
		for r, a := range left {
			left[r], right[r] = c*a+s*right[r], c*right[r]-s*a
		}
	}
}

func transposePortable(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	for j := range cols {
		for i, v := range src[j*srcStride:][:rows] {
			dst[i*dstStride+j] = v
		}
	}
}

func reflectPortable(c []float64, stride, cols int, v []float64, tau float64) {
	for j := range cols {
		column := c[j*stride:][:len(v)]
		axpyPortable(-tau*dotPortable(v, column), v, column)
	}
}
