import array
data, spare = bytearray(b"abcde"), bytearray()
spare.append(101)  #> seen spare
view = memoryview(data)[1:4:2]
view[0] = 66  #> seen data | view.obj; seen view
data[0] = 65  #> seen data
data  #> result bytearray(b'ABcde')
numbers = array.array("i", [1, 2])
numbers.append(3)  #> seen numbers
print(view.__setitem__(1, 68), data, numbers)
