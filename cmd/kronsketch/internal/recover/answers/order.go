package answers

import (
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// order returns the query of each row, from a column that counts from 0 or from 1.
func (s *sheet) order(column int) ([]int, error) {
	var queries []int
	lineOf := map[int]int{}
	for _, r := range s.rows {
		query, ok := r.queryNumber(column)
		if !ok {
			return nil, textfile.Errorf(r.line, "%s is not the number of a query", textfile.Excerpt(r.cell(column)))
		}
		if earlier, repeated := lineOf[query]; repeated {
			return nil, textfile.Errorf(r.line, "query %d is answered on line %d too", query, earlier)
		}
		lineOf[query] = r.line
		queries = append(queries, query)
	}
	first := min(1, slices.Min(queries))
	for i := range queries {
		if _, found := lineOf[first+i]; !found {
			return nil, fmt.Errorf("query %d has no answer", first+i)
		}
		queries[i] -= first
	}
	return queries, nil
}

// queryNumber reads a cell as a whole number that is not negative.
func (r row) queryNumber(column int) (query int, ok bool) {
	const largest = 1e15 // Every whole number up to this is exact in a float64.
	// The column may hold anything, so it must not count as evidence of the sheet's decimal mark.
	var numbers textfile.Numbers
	value, isNumber, err := numbers.Real(r.cell(column), r.line)
	if !isNumber || err != nil || value < 0 || value > largest || value != math.Trunc(value) {
		return 0, false
	}
	return int(value), true
}

// numbersQueries reports whether a column holds the number of each query once.
func (s *sheet) numbersQueries(column int) bool {
	_, err := s.order(column)
	return err == nil
}

// chooseIndex returns the one of some columns that numbers the queries. One that is named for the queries comes
// first, then one that shuffles them, and last one that merely counts the rows.
func (s *sheet) chooseIndex(columns []int) (int, error) {
	if len(columns) == 0 {
		return noColumn, nil
	}
	var shuffling []int
	chosen := columns[0]
	isChosenByName := false
	for _, column := range columns {
		order, err := s.order(column)
		isValid := err == nil
		countsRows := isValid && slices.IsSorted(order)
		if isValid && !countsRows {
			shuffling = append(shuffling, column)
		}
		// A column that is not valid is chosen too, so that its fault is reported.
		isNamedQuery := queryName.MatchString(s.name(column))
		if !isChosenByName && (isNamedQuery || !countsRows) {
			chosen = column
			isChosenByName = isNamedQuery
		}
	}
	return chosen, s.checkIndex(chosen, isChosenByName, shuffling)
}

// checkIndex refuses a chosen index that is not valid, or that one of the shuffling columns contradicts.
func (s *sheet) checkIndex(chosen int, isChosenByName bool, shuffling []int) error {
	order, err := s.order(chosen)
	if err != nil {
		return err
	}
	for _, column := range shuffling {
		other, _ := s.order(column) // A shuffling column is valid.
		name := textfile.Excerpt(s.header[column])
		switch {
		case column == chosen && !s.isIndexName(column):
			s.Warnf("the column %s is taken as the numbers of the queries; name it query if it is", name)
		case slices.Equal(other, order): // The two agree.
		case isChosenByName && (textfile.IsUnnamed(s.header[column]) || !s.isIndexName(column)):
			s.SkipColumn(s.heading, s.header[column])
		default:
			return fmt.Errorf("both %s and %s number the queries; remove one", name, textfile.Excerpt(s.header[chosen]))
		}
	}
	return nil
}
