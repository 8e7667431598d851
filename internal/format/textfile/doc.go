// Package textfile reads text as people, editors and spreadsheets save it.
//
// Every reader keeps one rule: a line or a cell that holds data is never dropped, defaulted or reinterpreted
// unsaid. What is certain is read. What is likely is read, with a line in [Notes]. Anything else is refused
// by [Errorf], with the cause and the remedy.
//
// The layers, from the bottom:
//
//   - [Read] and [NewScanner] decode the text, and refuse a spreadsheet's error that would pass for a comment.
//   - [Scanner] yields lines without their comments.
//   - [ReadOpening] passes the titles, dates and rules before the data.
//   - [Delimiter] and [Cells] split rows, and [Numbers] converts cells.
//   - [Table] joins these, and knows a data frame's header and index.
package textfile
