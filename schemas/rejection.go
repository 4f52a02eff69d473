package schemas

import (
	"encoding/json"
	"errors"
	"fmt"
)

const rejectionVersion = 1

// Rejection is a record of the rejected topic: something on arrivals that could
// not be used, and why.
type Rejection struct {
	Reason    string    `json:"reason"`
	Field     string    `json:"field,omitempty"`
	Type      EventType `json:"type,omitempty"` // Type and ID, if they could be read
	ID        string    `json:"id,omitempty"`
	Partition int       `json:"partition"` // Partition and Offset locate the record on arrivals
	Offset    int64     `json:"offset"`
	Value     []byte    `json:"value"`               // the record's bytes
	Truncated bool      `json:"truncated,omitempty"` // Value is only the first MaxEventBytes
}

// Reject describes the record value, from which e was read as far as err allowed.
func Reject(partition int, offset int64, value []byte, e *Event, err error) Rejection {
	r := Rejection{Reason: err.Error(), Partition: partition, Offset: offset, Value: value}
	if e != nil {
		r.Type, r.ID = e.Type, e.ID
	}
	if fault, ok := errors.AsType[*FieldError](err); ok {
		r.Field = fault.Field
	}
	return r
}

type rejectionJSON struct {
	Version int `json:"version"`
	Rejection
}

// AppendJSON appends the rejection as one JSON object, with the value in
// base64. It cuts long parts short, so that the result fits a Kafka record.
func (r *Rejection) AppendJSON(b []byte) []byte {
	j := rejectionJSON{rejectionVersion, *r}
	if len(j.Value) > MaxEventBytes {
		j.Value, j.Truncated = j.Value[:MaxEventBytes], true
	}
	j.ID = j.ID[:min(len(j.ID), MaxIDBytes)]
	j.Field = j.Field[:min(len(j.Field), MaxIDBytes)]
	j.Reason = j.Reason[:min(len(j.Reason), 4<<10)]
	text, _ := json.Marshal(j) // text, bytes and integers cannot fail
	return append(b, text...)
}

// ParseRejection reads what AppendJSON wrote.
func ParseRejection(text []byte) (Rejection, error) {
	var j rejectionJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return Rejection{}, fmt.Errorf("not a rejection: %w", err)
	}
	if j.Version != rejectionVersion {
		return Rejection{}, fmt.Errorf("a rejection has format version %d, and this muster reads %d", j.Version, rejectionVersion)
	}
	return j.Rejection, nil
}
