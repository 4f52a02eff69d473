package codec

import (
	"unique"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

// WritePoint writes a point.
func WritePoint(w *wire.Writer, p model.Point) {
	w.Double(p.X)
	w.Double(p.Y)
	w.Double(p.Z)
}

// ReadPoint reads what WritePoint wrote.
func ReadPoint(r *wire.Reader) model.Point {
	return model.Point{X: r.Double(), Y: r.Double(), Z: r.Double()}
}

// writeBound writes a time that is either absent, as Never or Always, or near to base.
func writeBound(w *wire.Writer, t, absent, base model.Time) {
	WriteOptTime(w, schemas.Opt[model.Time]{Value: t - base, Set: t != absent})
}

func readBound(r *wire.Reader, absent, base model.Time) model.Time {
	return base + ReadOptTime(r).Or(absent-base)
}

// WriteWorkerTerms writes all of a worker but its id, origin and stops.
func WriteWorkerTerms(w *wire.Writer, k *model.Worker) {
	WriteTime(w, k.Reported)
	if w.Bool(k.Dest != nil); k.Dest != nil {
		WritePoint(w, *k.Dest)
	}
	w.Int(len(k.Skills))
	for _, a := range k.Skills {
		w.String(a.Skill.Value())
		writeMoney(w, a.Fee)
	}
	writeMoney(w, k.CostPerKm)
	w.Double(k.SpeedKmh)
	w.Double(k.RadiusKm)
	WriteTime(w, k.LeavesAt-k.Reported)
	writeBound(w, k.FinishBy, model.Never, k.Reported)
	w.Int(k.MaxTasks)
	writePairs(w, k.Preferences, writeMoney)
	writePairs(w, k.Meta, (*wire.Writer).String)
	if w.Bool(k.From != k.Origin); k.From != k.Origin {
		WritePoint(w, k.From)
	}
	WriteTime(w, k.Since-k.Reported)
	w.Double(k.TravelKm)
	WriteTime(w, k.Joined-k.Reported)
	WriteTime(w, k.IdleSince-k.Joined)
}

// ReadWorkerTerms reads what WriteWorkerTerms wrote, into a worker whose origin is set.
func ReadWorkerTerms(r *wire.Reader, k *model.Worker) {
	k.Reported, k.Dest = ReadTime(r), nil
	if r.Bool() {
		dest := ReadPoint(r)
		k.Dest = &dest
	}
	k.Skills = wire.ReadList(r, func(r *wire.Reader) model.Ability {
		return model.Ability{Skill: unique.Make(r.Text()), Fee: readMoney(r)}
	})
	k.Mask = model.WorkerMask(k.Skills)
	k.CostPerKm, k.SpeedKmh, k.RadiusKm = readMoney(r), r.Double(), r.Double()
	k.LeavesAt, k.FinishBy, k.MaxTasks = k.Reported+ReadTime(r), readBound(r, model.Never, k.Reported), r.Int()
	k.Preferences, k.Meta = readPairs(r, readMoney), readPairs(r, (*wire.Reader).Text)
	if k.From = k.Origin; r.Bool() {
		k.From = ReadPoint(r)
	}
	k.Since, k.TravelKm = k.Reported+ReadTime(r), r.Double()
	k.Joined = k.Reported + ReadTime(r)
	k.IdleSince = k.Joined + ReadTime(r)
}

// WriteTask writes a task.
func WriteTask(w *wire.Writer, t *model.Task) {
	w.String(t.ID)
	WriteTime(w, t.Arrived)
	WritePlace(w, t.Place)
	WriteTime(w, t.Opened-t.Arrived)
	wire.WriteList(w, t.Needs, func(w *wire.Writer, n model.Need) { w.String(n.Label) })
	writeMoney(w, t.Budget)
	WriteTime(w, t.ExpiresAt-t.Arrived)
	w.Bool(t.Capped)
	writeBound(w, t.StartAfter, model.Always, t.Arrived)
	writeBound(w, t.StartBy, model.Never, t.Arrived)
	WriteTime(w, t.DurationMs)
	w.Int(t.MaxCrew)
	WriteTexts(w, t.DependsOn)
	w.String(t.Category)
	writePairs(w, t.Meta, (*wire.Writer).String)
	WriteTexts(w, t.Declined)
	if WriteTexts(w, t.Crew); len(t.Crew) > 0 {
		WriteTime(w, t.Start-t.Arrived)
		WriteTime(w, t.End-t.Start)
		w.Bool(t.Awaited)
	}
}

// ReadTask reads what WriteTask wrote.
func ReadTask(r *wire.Reader) model.Task {
	t := model.Task{ID: r.Text(), Arrived: ReadTime(r), Place: ReadPlace(r)}
	t.Opened = t.Arrived + ReadTime(r)
	t.Needs = wire.ReadList(r, func(r *wire.Reader) model.Need {
		label := r.Text()
		return model.Need{Skill: model.SkillOf(label), Label: label}
	})
	t.At, t.Mask = model.PointOf(t.Place), model.TaskMask(t.Needs)
	t.Budget, t.ExpiresAt, t.Capped = readMoney(r), t.Arrived+ReadTime(r), r.Bool()
	t.StartAfter, t.StartBy = readBound(r, model.Always, t.Arrived), readBound(r, model.Never, t.Arrived)
	t.DurationMs, t.MaxCrew, t.DependsOn, t.Category = ReadTime(r), r.Int(), ReadTexts(r), r.Text()
	t.Meta, t.Declined = readPairs(r, (*wire.Reader).Text), ReadTexts(r)
	if t.Crew = ReadTexts(r); len(t.Crew) > 0 {
		t.Start = t.Arrived + ReadTime(r)
		t.End, t.Awaited = t.Start+ReadTime(r), r.Bool()
	}
	return t
}
