package compare

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"
)

const jsonVersion = 1

// WriteJSON writes the report with its figures unrounded.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Version int `json:"version"`
		*Report
	}{jsonVersion, r})
}

// WriteCSV writes a line for each row. No cell is a formula to a spreadsheet.
func (r *Report) WriteCSV(w io.Writer) error {
	figures := []string{"utility", "tasks", "assigned", "assigned_share", "rejected", "km", "median_wait_s", "p95_wait_s", "wall_s", "solving_s", "cpu_s", "memory_bytes"}
	records := [][]string{append(append([]string{inert(r.Varied), "algorithm"}, figures...), "left_alone", "refused")}
	for _, row := range r.Rows {
		record := []string{inert(row.Value), inert(row.Algorithm)}
		if f := row.Figures; f != nil {
			for _, x := range []float64{f.Utility, f.Tasks, f.Assigned, f.AssignedShare(), f.Rejected, f.Km, f.MedianWaitS, f.P95WaitS, f.WallS, f.SolvingS, f.CPUS, f.MemoryBytes} {
				record = append(record, strconv.FormatFloat(math.Round(x*1e6)/1e6, 'f', -1, 64))
			}
			record = append(record, inert(f.leftAloneText()))
		} else {
			record = append(record, make([]string, len(figures)+1)...)
		}
		records = append(records, append(record, inert(row.Refused)))
	}
	if r.Varied == "" {
		for i := range records {
			records[i] = records[i][1:]
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// inert keeps a spreadsheet from reading text as a formula. A number stays one.
func inert(text string) string {
	start := strings.TrimLeft(text, " ")
	if _, err := strconv.ParseFloat(text, 64); err != nil && start != "" && strings.ContainsAny(start[:1], "=+-@\t\r\n") {
		return "'" + text
	}
	return text
}
