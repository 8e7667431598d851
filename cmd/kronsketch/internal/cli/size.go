package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// unitBytes holds the units of size, in upper case. A lone letter is binary.
var unitBytes = map[string]float64{
	"": 1, "B": 1,
	"K": 1 << 10, "KIB": 1 << 10, "KB": 1e3,
	"M": 1 << 20, "MIB": 1 << 20, "MB": 1e6,
	"G": 1 << 30, "GIB": 1 << 30, "GB": 1e9,
	"T": 1 << 40, "TIB": 1 << 40, "TB": 1e12,
	"P": 1 << 50, "PIB": 1 << 50, "PB": 1e15,
}

// ParseSize reads a number of bytes such as 2GiB, 500MB or 1.5G.
func ParseSize(text string) (int64, error) {
	unit := strings.TrimLeft(text, "0123456789. ")
	number := strings.TrimSpace(strings.TrimSuffix(text, unit))
	value, err := strconv.ParseFloat(number, 64)
	bytes := value * unitBytes[strings.ToUpper(unit)] // An unknown unit gives 0.
	if err != nil || bytes < 1 || bytes >= math.MaxInt64 {
		return 0, fmt.Errorf("%q is not a size such as 2GiB or 500MB", text)
	}
	return int64(bytes), nil
}

// CutDims splits a text such as 4x3, 4X3 or 4×3 at the cross, and reports whether there is one.
func CutDims(text string) (first, second string, crossed bool) {
	plain := strings.NewReplacer("X", "x", "×", "x").Replace(text)
	return strings.Cut(plain, "x")
}
