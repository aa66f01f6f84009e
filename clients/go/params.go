package ziq

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"time"
	"unicode/utf8"
)

// Params holds the values of a script's $names: nil, bools, numbers, strings, time.Time,
// time.Duration for a time of day, anything with MarshalText (such as a UUID), and pointers to and
// slices of those. They are never read as query text.
type Params map[string]any

// encoding/json would quietly put U+FFFD in place of the bad bytes.
var errNotUTF8 = errors.New("the text is not UTF-8")

func requestBody(script string, params Params) ([]byte, error) {
	if !utf8.ValidString(script) {
		return nil, errNotUTF8
	}
	values := make(map[string]any, len(params))
	for name, param := range params {
		value, err := encode(reflect.ValueOf(param))
		if err != nil {
			return nil, fmt.Errorf("$%s: %w", name, err)
		}
		values[name] = value
	}
	return json.Marshal(map[string]any{"query": script, "params": values, "types": true})
}

func encode(value reflect.Value) (any, error) {
	isIndirect := value.Kind() == reflect.Pointer || value.Kind() == reflect.Interface
	if !value.IsValid() || isIndirect && value.IsNil() {
		return nil, nil
	}
	switch known := value.Interface().(type) {
	case time.Time:
		return known.UTC().Format("2006-01-02T15:04:05.999999Z"), nil
	case *time.Time:
		return encode(value.Elem())
	case time.Duration:
		if known < 0 || known >= 24*time.Hour {
			return nil, fmt.Errorf("%v is not a time of day", known)
		}
		return time.Time{}.Add(known).Format("15:04:05.999999"), nil
	case *big.Int, encoding.TextMarshaler:
		return known, nil
	}
	switch {
	case isIndirect:
		return encode(value.Elem())
	case value.CanInt(), value.CanUint(), value.Kind() == reflect.Bool:
		return value.Interface(), nil
	case value.CanFloat():
		return encodeFloat(value), nil
	case value.Kind() == reflect.String:
		if !utf8.ValidString(value.String()) {
			return nil, errNotUTF8
		}
		return value.String(), nil
	case value.Kind() == reflect.Slice, value.Kind() == reflect.Array:
		items := make([]any, value.Len())
		for i := range items {
			var err error
			if items[i], err = encode(value.Index(i)); err != nil {
				return nil, err
			}
		}
		return items, nil
	}
	return nil, fmt.Errorf("a %s is not a ZiQL value", value.Type())
}

func encodeFloat(value reflect.Value) any {
	switch number := value.Float(); {
	case math.IsNaN(number):
		return "nan"
	case math.IsInf(number, 1):
		return "inf"
	case math.IsInf(number, -1):
		return "-inf"
	}
	return value.Interface()
}
