package report

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"testing"
	"unsafe"
)

// fill sets a share of all that v holds, however deep.
func fill(v reflect.Value, random *rand.Rand, share float64) {
	v = reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem() // embedded fields are not exported
	if v.Kind() != reflect.Struct && random.Float64() > share {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(field, random, share)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), random, 1)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), random, 1)
		fill(v.Index(1), random, 1)
	case reflect.String:
		v.SetString("a\"\\\n\x7f\u009b é\xff😀\U000e0001")
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Float64:
		v.SetFloat(random.NormFloat64() * []float64{1e-9, 1, 1e25}[random.IntN(3)])
	default:
		v.SetInt(random.Int64N(100))
	}
}

func TestTheAppenderWritesWhatPackageJSONWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 101 {
		var r record
		fill(reflect.ValueOf(&r).Elem(), random, float64(i)/100)
		var a appender
		a.record(&r)
		reference, err := json.Marshal(&r)
		var got, want map[string]any
		if err != nil || a.err != nil || json.Unmarshal(a.b[:len(a.b)-1], &got) != nil || json.Unmarshal(reference, &want) != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %s, %v\nwant %s, %v", a.b, a.err, reference, err)
		}
	}
}
