package schemas

import (
	"errors"
	"slices"
)

// AppendAvro appends the event in Avro's single-object encoding. Equal events
// give equal bytes.
func (e *Event) AppendAvro(b []byte) []byte {
	w := newAvroWriter(b, &eventV1)
	w.Int(slices.Index(eventTypes[:], e.Type))
	w.String(e.ID)
	w.Long(int64(e.Time))
	w.place(e.Place())
	var meta []Pair[string]
	switch {
	case e.Worker != nil:
		w.worker(e.Worker)
		w.empty(fWorker - fBudget)
		meta = e.Worker.Meta
	case e.Task != nil:
		w.strings(e.Task.Skills)
		w.empty(fBudget - fFees)
		w.task(e.Task)
		meta = e.Task.Meta
	default:
		w.empty(fWorker - fSkills)
	}
	w.optString(e.DeclinedBy)
	w.meta(meta)
	return w.Buf
}

func (w *avroWriter) worker(k *Worker) {
	w.strings(k.Skills)
	w.amounts(k.Fees)
	w.optDouble(k.CostPerKm.Value.Float(), k.CostPerKm.Set)
	w.optDouble(k.SpeedKmh.Value, k.SpeedKmh.Set)
	w.optDouble(k.RadiusKm.Value, k.RadiusKm.Set)
	w.optDouble(k.TravelKm.Value, k.TravelKm.Set)
	w.optLong(int64(k.LeavesAt.Value), k.LeavesAt.Set)
	w.optLong(int64(k.FinishBy.Value), k.FinishBy.Set)
	w.place(k.Dest)
	w.optLong(int64(k.MaxTasks.Value), k.MaxTasks.Set)
	w.amounts(k.Preferences)
}

func (w *avroWriter) task(t *Task) {
	w.optDouble(t.Budget.Value.Float(), t.Budget.Set)
	w.optLong(int64(t.ExpiresAt.Value), t.ExpiresAt.Set)
	w.optLong(int64(t.StartAfter.Value), t.StartAfter.Set)
	w.optLong(int64(t.StartBy.Value), t.StartBy.Set)
	w.optDouble(t.DurationS.Value, t.DurationS.Set)
	w.optLong(int64(t.MaxCrew.Value), t.MaxCrew.Set)
	w.strings(t.DependsOn)
	w.optString(t.Category)
}

// DecodeEvent reads an event in Avro's single-object encoding, and keeps no
// reference to avro. It refuses what an Event cannot hold, such as a budget on
// a worker, and leaves the other checks to Validate. Beside an error the event
// holds the type and id, if they could be read.
func DecodeEvent(avro []byte) (Event, error) {
	var r avroRecord
	var err error
	// An event that passes Validate is smaller than this in Avro.
	if len(avro) > 2*MaxEventBytes {
		return Event{}, tooLarge()
	}
	if r.avroReader, err = newAvroReader(avro, &eventV1); err != nil {
		return Event{}, err
	}
	r.head.Type = eventTypes[r.index(len(eventTypes))]
	r.head.ID = detach(r.text(), len(avro))
	if r.head.Time = Time(r.Long()); r.Err != nil {
		return Event{}, r.fault()
	}
	for f := fLat; f < fieldCount && r.Err == nil; f++ {
		// Most fields are null or empty, and both are a zero.
		if len(r.Buf) > 0 && r.Buf[0] == 0 {
			r.Buf = r.Buf[1:]
			continue
		}
		r.field = f
		r.given |= 1 << f
		r.read(f)
	}
	if r.Err == nil {
		r.field = fType
	}
	if r.Close() != nil {
		return r.head, r.fault()
	}
	return r.event()
}

// avroRecord fills a record from Avro.
type avroRecord struct {
	avroReader
	record
	field field // the one being read; fType for the record as a whole
}

func (r *avroRecord) fault() error {
	if _, named := errors.AsType[*FieldError](r.Err); named {
		return r.Err
	}
	if r.field == fType {
		return &FieldError{Cause: "not a valid Avro event: " + r.Err.Error()}
	}
	return fieldErrorf(r.field, "in the Avro record: %v", r.Err)
}

func (r *avroRecord) read(f field) {
	w, t := &r.worker, &r.task
	switch f {
	case fSkills:
		r.skills = r.strings(MaxSkills)
	case fFees:
		w.Fees = r.amounts(MaxSkills)
	case fPreferences:
		w.Preferences = r.amounts(MaxPreferences)
	case fDependsOn:
		t.DependsOn = r.strings(MaxPrerequisites)
	case fMeta:
		r.record.meta = r.avroReader.meta()
	default:
		if !r.branch() || !r.readScalar(f) {
			r.given &^= 1 << f
		}
	}
}

// readScalar reports false for empty text, which counts as absent.
func (r *avroRecord) readScalar(f field) bool {
	w, t := &r.worker, &r.task
	switch f {
	case fLat, fLon, fX, fY:
		r.place[f-fLat] = r.Double()
	case fCostPerKm:
		w.CostPerKm = Some(r.money())
	case fSpeedKmh:
		w.SpeedKmh = Some(r.Double())
	case fRadiusKm:
		w.RadiusKm = Some(r.Double())
	case fTravelKm:
		w.TravelKm = Some(r.Double())
	case fLeavesAt:
		w.LeavesAt = Some(Time(r.Long()))
	case fFinishBy:
		w.FinishBy = Some(Time(r.Long()))
	case fDestLat, fDestLon, fDestX, fDestY:
		r.dest[f-fDestLat] = r.Double()
	case fMaxTasks:
		w.MaxTasks = Some(r.Int())
	case fBudget:
		t.Budget = Some(r.money())
	case fExpiresAt:
		t.ExpiresAt = Some(Time(r.Long()))
	case fStartAfter:
		t.StartAfter = Some(Time(r.Long()))
	case fStartBy:
		t.StartBy = Some(Time(r.Long()))
	case fDurationS:
		t.DurationS = Some(r.Double())
	case fMaxCrew:
		t.MaxCrew = Some(r.Int())
	case fCategory:
		t.Category = r.text()
		return t.Category != ""
	case fWorker:
		r.head.DeclinedBy = r.text()
		return r.head.DeclinedBy != ""
	}
	return true
}

func (r *avroRecord) money() Money {
	m, err := moneyIn(r.field, r.Double())
	if err != nil {
		r.Fail(err)
	}
	return m
}

func (r *avroRecord) amounts(limit int) []Pair[Money] {
	pairs := readBlocks(&r.avroReader, limit, func() Pair[Money] { return Pair[Money]{r.text(), r.money()} })
	slices.SortStableFunc(pairs, byKey)
	return pairs
}
