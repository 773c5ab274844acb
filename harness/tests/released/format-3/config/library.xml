<?xml version="1.0" encoding="UTF-8"?>
<library>
  <book year="1605">
    <title>Don Quijote de la Mancha</title>
    <author>Miguel de Cervantes</author>
  </book>
  <book year="1862">
    <title>Les Misérables</title>
    <author>Victor Hugo</author>
    <part><title>Fantine</title><part><title>Un juste</title></part></part>
  </book>
</library>
