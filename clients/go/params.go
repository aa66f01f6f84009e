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
// time.Duration for a time of day, Decimal, []byte, anything with MarshalText (such as a UUID), and
// pointers, slices, maps and structs of those. They are never read as query text.
//
// A struct's field is the member with its `ziq` tag, or else its name in snake case. It is left out
// if the tag is "-", or if it is zero and is the id or has the option omitempty.
type Params map[string]any

// encoding/json would quietly put U+FFFD in place of the bad bytes.
var errNotUTF8 = errors.New("the text is not UTF-8")

func requestBody(script string, params Params) ([]byte, error) {
	if !utf8.ValidString(script) {
		return nil, errNotUTF8
	}
	var e encoder
	values := make(map[string]any, len(params))
	for name, param := range params {
		value, err := e.encodeAt(name, reflect.ValueOf(param))
		if err != nil {
			return nil, fmt.Errorf("$%s: %w", name, err)
		}
		values[name] = value
	}
	body := map[string]any{"query": script, "params": values, "types": true}
	if e.bytes != nil {
		body["bytes"] = e.bytes
	}
	return json.Marshal(body)
}

const mostDepth = 128

type encoder struct {
	path []any
	// bytes has the paths of the texts that stand for bytes.
	bytes [][]any
}

func (e *encoder) encodeAt(key any, value reflect.Value) (any, error) {
	if len(e.path) > mostDepth {
		return nil, errors.New("the value holds itself, or is nested too deeply")
	}
	e.path = append(e.path, key)
	defer func() { e.path = e.path[:len(e.path)-1] }()
	return e.encode(value)
}

func (e *encoder) encodeObject(members map[string]reflect.Value) (any, error) {
	object := make(map[string]any, len(members))
	for name, member := range members {
		if !utf8.ValidString(name) {
			return nil, errNotUTF8
		}
		var err error
		if object[name], err = e.encodeAt(name, member); err != nil {
			return nil, err
		}
	}
	return object, nil
}

func (e *encoder) encode(value reflect.Value) (any, error) {
	isIndirect := value.Kind() == reflect.Pointer || value.Kind() == reflect.Interface
	if !value.IsValid() || isIndirect && value.IsNil() {
		return nil, nil
	}
	switch known := value.Interface().(type) {
	case time.Time:
		return known.UTC().Format("2006-01-02T15:04:05.999999Z"), nil
	case *time.Time:
		return e.encode(value.Elem())
	case time.Duration:
		if known < 0 || known >= 24*time.Hour {
			return nil, fmt.Errorf("%v is not a time of day", known)
		}
		return time.Time{}.Add(known).Format("15:04:05.999999"), nil
	case big.Int:
		return &known, nil
	case *big.Int, json.RawMessage, encoding.TextMarshaler:
		return known, nil
	}
	switch {
	case isIndirect:
		return e.encode(value.Elem())
	case value.CanInt(), value.CanUint(), value.Kind() == reflect.Bool:
		return value.Interface(), nil
	case value.CanFloat():
		return encodeFloat(value), nil
	case value.Kind() == reflect.String:
		if !utf8.ValidString(value.String()) {
			return nil, errNotUTF8
		}
		return value.String(), nil
	case value.Kind() == reflect.Slice && value.Type().Elem() == reflect.TypeOf(byte(0)):
		if !value.IsNil() {
			e.bytes = append(e.bytes, append([]any(nil), e.path...))
		}
		return value.Bytes(), nil
	case value.Kind() == reflect.Struct:
		return e.encodeObject(fieldsOf(value))
	case value.Kind() == reflect.Map && value.Type().Key().Kind() == reflect.String:
		members := make(map[string]reflect.Value, value.Len())
		for _, key := range value.MapKeys() {
			members[key.String()] = value.MapIndex(key)
		}
		return e.encodeObject(members)
	case value.Kind() == reflect.Slice, value.Kind() == reflect.Array:
		items := make([]any, value.Len())
		for i := range items {
			var err error
			if items[i], err = e.encodeAt(i, value.Index(i)); err != nil {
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
