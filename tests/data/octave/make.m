% Made the files here, with Octave 7.3: octave make.m
save_header_format_string("# Created by Octave");
A = [0 1.5; -2 -3]; B = int16([0; 1]); C = sparse(logical([1 0])); D = single(0.1); Ts = 0.1;
E = eye(2); name = "plant"; other.A = {5, struct("Ts", 7)}; dt = 0.1:1:0.5;
num = 3; scale = @(x) num * x;
names = {"other", "A", "B", "C", "D", "E", "Ts", "name", "dt"};
save("-text", "text.mat", "scale", names{:});
for option = {"zip", "v6", "v7", "binary"}
  save(["-" option{1}], [option{1} ".mat"], names{:});
end
save("-ascii", "ascii.mat", "A");
% What the error for the binary format advises.
x = load('binary.mat'); save('plant7.mat','-struct','x','-v7');
% What the error for an object advises, on a plain gain.
pkg load control; sys = tf(3);
[A,B,C,D] = ssdata(sys); Ts = sys.Ts; save('plant.mat','A','B','C','D','Ts','-v7');
