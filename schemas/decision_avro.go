package schemas

import (
	"fmt"
	"math"
	"slices"
)

// decisionTypes is in the order of the enum in decision.avsc.
var decisionTypes = [...]DecisionType{Revoked, Assigned, Planned, Expired}

// AppendAvro appends the decision in Avro's single-object encoding. Equal
// decisions give equal bytes.
func (d *Decision) AppendAvro(b []byte) []byte {
	w := newAvroWriter(b, &decisionV1)
	w.Int(slices.Index(decisionTypes[:], d.Type))
	w.String(d.ID)
	w.Long(d.Round)
	w.Int(d.Seq)
	w.Long(int64(d.Time))
	w.optString(d.Task)
	w.place(d.Place)
	w.optString(d.Category)
	w.meta(d.Meta)
	w.optLong(int64(d.Start), d.Type == Assigned)
	w.optLong(int64(d.End), d.Type == Assigned)
	w.optDouble(d.Utility.Float(), d.Type == Assigned)
	w.crew(d.Crew)
	w.optString(d.Worker)
	w.stops(d.Stops)
	w.optString(string(d.Reason))
	w.optString(d.Detail)
	w.strings(d.Workers)
	return w.Buf
}

func (w *avroWriter) crew(crew []Member) {
	w.block(len(crew))
	for i := range crew {
		m := &crew[i]
		w.String(m.Worker)
		w.strings(m.Skills)
		w.Double(unsigned0(m.Km))
		w.Double(m.Pay.Float())
		w.Long(int64(m.ArrivesAt))
		w.meta(m.Meta)
	}
	w.empty(1)
}

func (w *avroWriter) stops(stops []Stop) {
	w.block(len(stops))
	for _, s := range stops {
		w.String(s.Task)
		w.Long(int64(s.Start))
		w.place(s.Place)
	}
	w.empty(1)
}

// DecodeDecision reads a decision in Avro's single-object encoding, and keeps
// no reference to avro.
func DecodeDecision(avro []byte) (Decision, error) {
	r, err := newAvroReader(avro, &decisionV1)
	if err != nil {
		return Decision{}, err
	}
	// Go evaluates these calls in the order written, which is the schema's.
	d := Decision{
		Type:     decisionTypes[r.index(len(decisionTypes))],
		ID:       r.text(),
		Round:    r.Long(),
		Seq:      r.Int(),
		Time:     Time(r.Long()),
		Task:     r.optText(),
		Place:    r.optPlace(),
		Category: r.optText(),
		Meta:     r.meta(),
		Start:    r.optTime(),
		End:      r.optTime(),
		Utility:  largeMoney(r.optDouble().Value),
		Crew:     readBlocks(&r, len(avro), r.member),
		Worker:   r.optText(),
		Stops:    readBlocks(&r, len(avro), r.stop),
		Reason:   Reason(r.optText()),
		Detail:   r.optText(),
		Workers:  r.strings(len(avro)),
	}
	if err := r.Close(); err != nil {
		return Decision{}, fmt.Errorf("not a valid Avro decision: %w", err)
	}
	return d, nil
}

func (r *avroReader) member() Member {
	return Member{
		Worker: r.text(), Skills: r.strings(MaxSkills), Km: r.Double(), Pay: MoneyOf(r.Double()),
		ArrivesAt: Time(r.Long()), Meta: r.meta(),
	}
}

func (r *avroReader) stop() Stop {
	return Stop{Task: r.text(), Start: Time(r.Long()), Place: r.optPlace()}
}

func (r *avroReader) optDouble() Opt[float64] {
	if r.branch() {
		return Some(r.Double())
	}
	return Opt[float64]{}
}

func (r *avroReader) optTime() Time {
	if r.branch() {
		return Time(r.Long())
	}
	return 0
}

func (r *avroReader) optPlace() Place {
	lat, lon, x, y := r.optDouble(), r.optDouble(), r.optDouble(), r.optDouble()
	switch {
	case lat.Set:
		return LatLon(lat.Value, lon.Value)
	case x.Set:
		return XY(x.Value, y.Value)
	}
	return Place{}
}

// largeMoney is MoneyOf for a utility, which is a sum and so can pass
// MaxAmount. Scaling the fraction alone stays exact up to 8×10⁹.
func largeMoney(amount float64) Money {
	whole, fraction := math.Modf(amount)
	return Money(whole)*1e6 + MoneyOf(fraction)
}
