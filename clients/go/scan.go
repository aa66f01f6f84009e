package ziq

import (
	"encoding"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math/big"
	"reflect"
	"strconv"
	"strings"
	"time"
)

// scanner remembers, for each struct type, which field takes which member.
type scanner map[reflect.Type]map[string][]int

// scan stores a decoded JSON value. Its shape is the server's description of its type: a scalar's
// name, a list of its items' shape, or an entity's members.
func (s scanner) scan(dest reflect.Value, value, shape any) error {
	dest.SetZero()
	if value == nil {
		return nil
	}
	if dest.Kind() == reflect.Pointer {
		dest.Set(reflect.New(dest.Type().Elem()))
		return s.scan(dest.Elem(), value, shape)
	}
	if raw, ok := dest.Addr().Interface().(*json.RawMessage); ok {
		var err error
		*raw, err = json.Marshal(value)
		return err
	}
	if shape == "any" {
		shape = shapeOf(value)
	}
	switch shape := shape.(type) {
	case []any:
		items, _ := value.([]any)
		return s.scanList(dest, items, shape[0])
	case map[string]any:
		row, _ := value.(map[string]any)
		return s.scanRow(dest, row, shape)
	}
	kind, _ := shape.(string)
	kind, _, _ = strings.Cut(kind, "(")
	return scanScalar(dest, fmt.Sprint(value), kind)
}

// shapeOf gives the outermost shape of a value of type any.
func shapeOf(value any) any {
	switch value := value.(type) {
	case []any:
		return []any{"any"}
	case map[string]any:
		members := make(map[string]any, len(value))
		for name := range value {
			members[name] = "any"
		}
		return members
	case json.Number:
		if strings.ContainsAny(string(value), ".eE") {
			return "float"
		}
		return "int"
	case bool:
		return "bool"
	}
	return "str"
}

func isAny(dest reflect.Value) bool {
	return dest.Kind() == reflect.Interface && dest.NumMethod() == 0
}

func (s scanner) scanList(dest reflect.Value, items []any, shape any) error {
	list := reflect.ValueOf(items)
	if dest.Kind() == reflect.Slice {
		list = reflect.Zero(dest.Type())
	} else if !isAny(dest) {
		return fmt.Errorf("cannot store a list in %s", dest.Type())
	}
	list = reflect.MakeSlice(list.Type(), len(items), len(items))
	for i, item := range items {
		if err := s.scan(list.Index(i), item, shape); err != nil {
			return err
		}
	}
	dest.Set(list)
	return nil
}

func (s scanner) scanRow(dest reflect.Value, row, shape map[string]any) error {
	if dest.Kind() == reflect.Struct {
		return s.scanStruct(dest, row, shape)
	}
	mapType := reflect.TypeOf(row)
	if dest.Kind() == reflect.Map && dest.Type().Key() == mapType.Key() {
		mapType = dest.Type()
	} else if !isAny(dest) {
		return fmt.Errorf("cannot store a row in %s", dest.Type())
	}
	members := reflect.MakeMapWithSize(mapType, len(row))
	for name, value := range row {
		member := reflect.New(mapType.Elem()).Elem()
		if err := s.scan(member, value, shape[name]); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		members.SetMapIndex(reflect.ValueOf(name), member)
	}
	dest.Set(members)
	return nil
}

func (s scanner) scanStruct(dest reflect.Value, row, shape map[string]any) error {
	for name, value := range row {
		index := s.fieldFor(dest.Type(), name)
		if index == nil {
			continue
		}
		field, err := dest.FieldByIndexErr(index)
		if err == nil {
			err = s.scan(field, value, shape[name])
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

var separators = strings.NewReplacer("_", "", ".", "")

func (s scanner) fieldFor(structType reflect.Type, member string) []int {
	if s[structType] == nil {
		s[structType] = map[string][]int{}
	}
	index, isKnown := s[structType][member]
	if isKnown {
		return index
	}
	for _, field := range reflect.VisibleFields(structType) {
		tag, _ := tagOf(field)
		isAlike := strings.EqualFold(separators.Replace(field.Name), separators.Replace(member))
		if field.IsExported() && (tag == member || tag == "" && isAlike && index == nil) {
			index = field.Index
		}
	}
	s[structType][member] = index
	return index
}

// parseScalar gives the Go value that a scalar is by default.
func parseScalar(text, kind string) (any, error) {
	switch kind {
	case "int":
		// A sum may be wider than 64 bits.
		if wide, ok := new(big.Int).SetString(text, 10); ok && !wide.IsInt64() {
			return wide, nil
		}
		return strconv.ParseInt(text, 10, 64)
	case "float":
		return strconv.ParseFloat(text, 64)
	case "decimal":
		return Decimal(text), nil
	case "bytes":
		return base64.StdEncoding.DecodeString(text)
	case "bool":
		return strconv.ParseBool(text)
	case "date":
		return time.Parse(time.DateOnly, text)
	case "datetime":
		return time.Parse(time.RFC3339Nano, text)
	case "time":
		moment, err := time.Parse(time.DateTime, "1970-01-01 "+text)
		return time.Duration(moment.UnixNano()), err
	}
	return text, nil
}

func scanScalar(dest reflect.Value, text, kind string) error {
	value, err := parseScalar(text, kind)
	if err != nil {
		return err
	}
	if parsed := reflect.ValueOf(value); parsed.Type().AssignableTo(dest.Type()) {
		dest.Set(parsed)
		return nil
	}
	if content, ok := value.([]byte); ok {
		text = string(content)
	}
	if custom, ok := dest.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return custom.UnmarshalText([]byte(text))
	}
	if !setPlain(dest, value, text, kind) {
		return fmt.Errorf("cannot store the %s %.40q in %s", kind, text, dest.Type())
	}
	return nil
}

// setPlain stores a scalar in a type of a like kind, and reports whether it fits.
func setPlain(dest reflect.Value, value any, text, kind string) bool {
	switch {
	case kind == "int" && dest.CanInt():
		number, err := strconv.ParseInt(text, 10, dest.Type().Bits())
		dest.SetInt(number)
		return err == nil
	case kind == "int" && dest.CanUint():
		number, err := strconv.ParseUint(text, 10, dest.Type().Bits())
		dest.SetUint(number)
		return err == nil
	case (kind == "int" || kind == "float" || kind == "decimal") && dest.CanFloat():
		number, err := strconv.ParseFloat(text, dest.Type().Bits())
		dest.SetFloat(number)
		return err == nil && (kind != "int" || strconv.FormatFloat(number, 'f', 0, 64) == text)
	case kind == "bool" && dest.Kind() == reflect.Bool:
		dest.SetBool(value == true)
		return true
	case kind != "int" && kind != "float" && kind != "bool" && dest.Kind() == reflect.String:
		dest.SetString(text)
		return true
	}
	return false
}
