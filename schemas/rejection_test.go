package schemas

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

func TestRejection(t *testing.T) {
	const version1 = `{"version":1,"reason":"budget: -1 is negative","field":"budget","type":"task","id":"t","partition":3,"offset":41,"value":"/wA="}`
	want := Reject(3, 41, []byte{0xff, 0}, &Event{Type: TaskEvent, ID: "t"}, badAmount("budget", -1))
	if got := string(want.AppendJSON(nil)); got != version1 {
		t.Errorf("wrote %s", got)
	}
	if got, err := ParseRejection([]byte(version1)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, %v", got, err)
	}
	if _, err := ParseRejection([]byte(`{"version":2}`)); err == nil {
		t.Error("read a later version")
	}
}

func TestRejectionFitsAKafkaRecord(t *testing.T) {
	huge := strings.Repeat("\x00", 1<<20)
	r := Rejection{Reason: huge, Field: huge, ID: huge, Value: []byte(huge)}
	text := r.AppendJSON(nil)
	if len(text) > 900<<10 || !bytes.Contains(text, []byte(`"truncated":true`)) {
		t.Errorf("%d bytes, ending %s", len(text), text[len(text)-30:])
	}
}
