export type { TokenKey } from '../key-material.js';
